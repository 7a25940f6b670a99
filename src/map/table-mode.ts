// Table mode: the rows that the function yields are the output.
import type { Settings } from "../options/types.js";

import { keptColumns } from "../table/column-list.js";
import { type Members, membersOf } from "../table/json-text.js";
import { fromPlain, isRecord, OriginalValue, objectJson, toObject, toPlain } from "../table/plain.js";
import {
  type Column,
  type Columns,
  columnsInterner,
  type InputRow,
  Json,
  jsonOf,
  positions,
  rowFrom,
  type Value,
} from "../table/row.js";
import type { Mode } from "./mode.js";
import { conformAll, InvalidOutputError } from "./schema.js";

/** The original text of cells such as `1.10`, which JavaScript would rewrite. A symbol key survives `{ ...row }`. */
const ORIGINAL_TEXTS = Symbol("spellings");
type OriginalTexts = Map<string, { plain: string; written: Json }>;

export function tableMode(input: Columns, schema: Columns | undefined, { keep }: Settings<"map">): Mode {
  const kept = keptColumns({ columns: schema ?? input, dynamicColumns: !schema }, keep);
  // Without a schema, only the yielded rows show which columns a pattern fits.
  const fixed = kept?.isOpen && !schema ? undefined : kept?.of([]);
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
  const columnsOf = columnsInterner(columnOf);
  const rank = ([name]: [string, Value]): number => inputAt.get(name) ?? input.length;
  return {
    columns: fixed?.map(columnOf) ?? schema ?? [],
    dynamicColumns: !fixed && !schema,
    onePerRow: false,
    valueOf: withOriginalTexts,
    encode(yielded) {
      if (!isRecord(yielded))
        throw new InvalidOutputError("it yielded something that is no row; yield objects, or use --into NAME");
      let entries = entriesOf(yielded);
      // JavaScript moves a key such as 2020 to the front.
      if (/^\d+$/.test(entries[0]?.[0] ?? "")) entries.sort((a, b) => rank(a) - rank(b));
      if (schema) entries = conformAll(entries, schema);
      if (!kept) return objectJson(entries).text;
      const byName = new Map(entries);
      const names = fixed ?? kept.of(columnsOf([...byName.keys()])).filter((name) => byName.has(name));
      return objectJson(names.map((name) => [name, byName.get(name)])).text;
    },
    output: (_, texts, at) =>
      texts.map((text) => {
        const { names, values } = membersOf(text) as Members;
        return rowFrom(at, columnsOf(names), values, "ok");
      }),
    failed: (row) => ({ ...row, status: "error", rejectOnly: true, needsInput: true }),
  };
}

function withOriginalTexts(row: InputRow): object {
  const object = toObject(row);
  const originals: OriginalTexts = new Map();
  for (const [index, written] of row.values.entries()) {
    if (!(written instanceof Json) || written instanceof OriginalValue) continue;
    const plain = jsonOf(fromPlain(toPlain(written)));
    if (plain !== written.text) originals.set(row.columns[index]?.name ?? "", { plain, written });
  }
  return originals.size > 0 ? Object.assign(object, { [ORIGINAL_TEXTS]: originals }) : object;
}

function entriesOf(yielded: { [ORIGINAL_TEXTS]?: OriginalTexts }): [string, Value][] {
  return Object.entries(yielded).map(([name, plain]) => {
    const value = fromPlain(plain);
    const original = yielded[ORIGINAL_TEXTS]?.get(name);
    return [name, original?.plain === jsonOf(value) ? original.written : value];
  });
}
