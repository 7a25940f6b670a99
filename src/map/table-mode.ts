// Table mode: the rows that the function yields are the output.

import { keptColumns } from "../table/columns.js";
import { type Members, membersOf } from "../table/json-text.js";
import { fromPlain, isRecord, objectJson, toObject, toPlain } from "../table/plain.js";
import {
  type Column,
  type InputRow,
  Json,
  jsonOf,
  positions,
  rowFrom,
  type Shape,
  shapeMaker,
  type Value,
} from "../table/row.js";
import type { Mode, ModeOptions } from "./mode.js";
import { conformAll, Misfit } from "./schema.js";

/** Cells such as `1.10`, which JavaScript would spell another way. `{ ...row }` carries a symbol along. */
const SPELLINGS = Symbol("spellings");
type Spellings = Map<string, { plain: string; written: Json }>;

export function tableMode(input: Shape, schema: Shape | undefined, { keep }: ModeOptions): Mode {
  const kept = keptColumns({ shape: schema ?? input, open: !schema }, keep);
  const inputAt = positions(input);
  const columnOf = (name: string): Column => {
    const { label, native } = input[inputAt.get(name) ?? -1] ?? {};
    // The function may put any value under an input column's name.
    return (
      schema?.find((column) => column.name === name) ?? {
        name,
        label,
        native: native && { ...native, tentative: true },
      }
    );
  };
  const shapeOf = shapeMaker(columnOf);
  const rank = ([name]: [string, Value]): number => inputAt.get(name) ?? input.length;
  return {
    shape: kept?.map(columnOf) ?? schema ?? [],
    open: !kept && !schema,
    oneForEach: false,
    valueOf: withSpellings,
    encode(yielded) {
      if (!isRecord(yielded))
        throw new Misfit("it yielded something that is no row; yield objects, or use --into NAME");
      let entries = entriesOf(yielded);
      // JavaScript moves a key such as 2020 to the front.
      if (/^\d+$/.test(entries[0]?.[0] ?? "")) entries.sort((a, b) => rank(a) - rank(b));
      if (schema) entries = conformAll(entries, schema);
      const byName = kept && new Map(entries);
      return objectJson(byName ? kept.map((name) => [name, byName.get(name)]) : entries).text;
    },
    output: (_, texts, at) =>
      texts.map((text) => {
        const { names, values } = membersOf(text) as Members;
        return rowFrom(at, shapeOf(names), values, "ok");
      }),
    failed: (row) => ({ ...row, status: "error", unfit: true }),
  };
}

function withSpellings(row: InputRow): object {
  const object = toObject(row);
  const spellings: Spellings = new Map();
  for (const [index, written] of row.values.entries()) {
    if (!(written instanceof Json)) continue;
    const plain = jsonOf(fromPlain(toPlain(written)));
    if (plain !== written.text) spellings.set(row.shape[index]?.name ?? "", { plain, written });
  }
  return spellings.size > 0 ? Object.assign(object, { [SPELLINGS]: spellings }) : object;
}

function entriesOf(yielded: { [SPELLINGS]?: Spellings }): [string, Value][] {
  return Object.entries(yielded).map(([name, plain]) => {
    const value = fromPlain(plain);
    const spelling = yielded[SPELLINGS]?.get(name);
    return [name, spelling?.plain === jsonOf(value) ? spelling.written : value];
  });
}
