// Fixes a table's columns before its first row is written, where the task cannot name them all beforehand.

import { membersOf } from "../table/json-text.js";
import {
  type Column,
  Json,
  type OutputRow,
  perShape,
  type Shape,
  shapeMaker,
  union,
  type Value,
} from "../table/row.js";
import { FLAT_FORMATS, OPEN_FORMATS, type OutputFormat } from "../options/formats.js";
import { peek, totalLength } from "../util/peek.js";

export interface Results {
  shape: Shape;
  rows: AsyncIterable<OutputRow[]>;
}

/** The columns are those of the first `sample` rows; on a pipe, of as many as come within `lingerMs` of the first. */
export async function settleColumns(
  results: Results & { open: boolean; input: Shape },
  format: OutputFormat,
  sample: number,
  lingerMs: number | undefined,
): Promise<Results> {
  if (OPEN_FORMATS.includes(format)) return results;
  const struct = FLAT_FORMATS.includes(format) ? results.shape.find((column) => column.struct) : undefined;
  const rows = struct ? flatten(results.rows, struct) : results.rows;
  const spread = (members: Shape): Shape =>
    results.shape.flatMap((column) => (column === struct && members.length > 0 ? members : [column]));
  if (!results.open) return { shape: spread(struct?.struct?.map((member) => memberOf(struct, member)) ?? []), rows };

  const telling = (row: OutputRow): boolean => row.status === "ok";
  const { head, all } = await peek(rows, {
    needs: (chunks) => totalLength(chunks) >= sample || chunks.some((chunk) => chunk.some(telling)),
    likes: (chunks) => totalLength(chunks) >= sample,
    patienceMs: lingerMs,
  });
  const seen = union(head.flatMap((chunk) => chunk.filter(({ unfit }) => !unfit).map(({ shape }) => shape)));
  const known = new Set(results.shape.filter((column) => column !== struct).map(({ name }) => name));
  const found = seen.filter(({ name }) => !known.has(name));
  const shape = struct ? spread(found) : [...results.shape, ...found];
  // A filter that lets nothing through still gives a header.
  return { shape: shape.length > 0 ? shape : results.input, rows: all };
}

function memberOf(struct: Column, member: Column): Column {
  return { ...member, name: `${struct.name}.${member.name}` };
}

/** An empty value is left out, so that it makes no column beside the members of other rows. */
async function* flatten(chunks: AsyncIterable<OutputRow[]>, struct: Column): AsyncGenerator<OutputRow[]> {
  const planOf = perShape((shape) => ({
    at: shape.findIndex(({ name }) => name === struct.name),
    shapeOf: shapeMaker((name) => shape.find((column) => column.name === name) ?? { name }),
    names: shape.map(({ name }) => name),
  }));
  const spread = (value: Value): { names: string[]; values: Value[] } => {
    if (value === null || value === undefined) return { names: [], values: [] };
    const members = value instanceof Json && value.text.startsWith("{") ? membersOf(value.text) : "";
    if (typeof members === "string") return { names: [struct.name], values: [value] };
    return { names: members.names.map((name) => memberOf(struct, { name }).name), values: members.values };
  };
  for await (const rows of chunks) {
    yield rows.map((row) => {
      const { at, shapeOf, names } = planOf(row.shape);
      if (at < 0) return row;
      const members = spread(row.values[at]);
      return {
        ...row,
        shape: shapeOf(names.toSpliced(at, 1, ...members.names)),
        values: row.values.toSpliced(at, 1, ...members.values),
      };
    });
  }
}
