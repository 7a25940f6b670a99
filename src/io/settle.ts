// Fixes a table's columns before its first row is written, where the task cannot name them all beforehand.

import { FLAT_FORMATS, OPEN_FORMATS, type OutputFormat } from "../options/formats.js";
import { membersOf } from "../table/json-text.js";
import {
  type Column,
  type Columns,
  columnsInterner,
  Json,
  memoizeByColumns,
  type OutputRow,
  rowsAtATime,
  union,
  type Value,
} from "../table/row.js";
import { peek, totalLength } from "../util/peek.js";

export interface Results {
  columns: Columns;
  rows: AsyncIterable<OutputRow[]>;
}

/** The columns are those of the first `maxSample` rows; on a pipe, of as many as come within `lingerMs` of the first. */
export async function settleColumns(
  results: Results & { dynamicColumns?: boolean; input: Columns },
  format: OutputFormat,
  maxSample: number,
  lingerMs: number | undefined,
): Promise<Results> {
  if (OPEN_FORMATS.includes(format)) return results;
  const struct = FLAT_FORMATS.includes(format) ? results.columns.find((column) => column.struct) : undefined;
  const rows = struct ? flatten(results.rows, struct) : results.rows;
  const spread = (members: Columns): Columns =>
    results.columns.flatMap((column) => (column === struct && members.length > 0 ? members : [column]));
  if (!results.dynamicColumns)
    return { columns: spread(struct?.struct?.map((member) => memberOf(struct, member)) ?? []), rows };

  const sample = Math.min(maxSample, rowsAtATime(results.input.length));
  const isOk = (row: OutputRow): boolean => row.status === "ok";
  const { head, all } = await peek(rows, {
    hasMinimum: (chunks) => totalLength(chunks) >= sample || chunks.some((chunk) => chunk.some(isOk)),
    hasEnough: (chunks) => totalLength(chunks) >= sample,
    maxWaitMs: lingerMs,
  });
  const seen = union(
    head.flatMap((chunk) => chunk.filter(({ rejectOnly }) => !rejectOnly).map(({ columns }) => columns)),
  );
  const known = new Set(results.columns.filter((column) => column !== struct).map(({ name }) => name));
  const found = seen.filter(({ name }) => !known.has(name));
  const columns = struct ? spread(found) : [...results.columns, ...found];
  // A filter that lets nothing through still gives a header.
  return { columns: columns.length > 0 ? columns : results.input, rows: all };
}

function memberOf(struct: Column, member: Column): Column {
  return { ...member, name: `${struct.name}.${member.name}` };
}

/** An empty value is left out, so that it makes no column beside the members of other rows. */
async function* flatten(chunks: AsyncIterable<OutputRow[]>, struct: Column): AsyncGenerator<OutputRow[]> {
  const planOf = memoizeByColumns((columns) => ({
    at: columns.findIndex(({ name }) => name === struct.name),
    columnsOf: columnsInterner((name) => columns.find((column) => column.name === name) ?? { name }),
    names: columns.map(({ name }) => name),
  }));
  const spread = (value: Value): { names: string[]; values: Value[] } => {
    if (value === null || value === undefined) return { names: [], values: [] };
    const members = value instanceof Json && value.text.startsWith("{") ? membersOf(value.text) : "";
    if (typeof members === "string") return { names: [struct.name], values: [value] };
    return { names: members.names.map((name) => memberOf(struct, { name }).name), values: members.values };
  };
  for await (const rows of chunks) {
    yield rows.map((row) => {
      const { at, columnsOf, names } = planOf(row.columns);
      if (at < 0) return row;
      const members = spread(row.values[at]);
      return {
        ...row,
        columns: columnsOf(names.toSpliced(at, 1, ...members.names)),
        values: row.values.toSpliced(at, 1, ...members.values),
      };
    });
  }
}
