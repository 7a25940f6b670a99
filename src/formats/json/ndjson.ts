// Reads and writes NDJSON: one JSON object a line.

import { type Members, membersOf } from "../../table/json-text.js";
import { columnsInterner, type InputRow, jsonOf, memoizeByColumns, type Row } from "../../table/row.js";
import { checkWidth, type Encoder, rowProblem, type Source, type Table } from "../format.js";
import { cutRecords, LineCutter, type TextRecord } from "../records.js";
import type { TextInput } from "../text-input.js";

export async function* objectRows(
  chunks: AsyncIterable<TextRecord[]>,
  { name: file, passOver }: Source,
  read: (text: string) => Members | string = membersOf,
): AsyncGenerator<InputRow[]> {
  const intern = columnsInterner();
  const toRow = ({ text, line }: TextRecord): InputRow => {
    const size = text.length;
    // `trim` also drops the byte order marks that concatenated files have in the middle.
    const members = read(text.trim());
    if (typeof members === "string") {
      return { columns: intern([]), values: [], file, line, size, problem: rowProblem(file, line, members, text) };
    }
    if (members.lost) passOver(`${members.lost} on line ${line}`);
    checkWidth(members.names.length, file, line);
    return { columns: intern(members.names), values: members.values, file, line, size };
  };
  for await (const records of chunks) yield records.filter(({ text }) => text.trim() !== "").map(toRow);
}

export function readNdjson({ text, source, firstLine }: TextInput): Table {
  return { rows: objectRows(cutRecords(text, new LineCutter(source.name, firstLine)), source) };
}

const keysOf = memoizeByColumns((columns) => columns.map(({ name }) => `${JSON.stringify(name)}:`));

export function objectText({ columns, values }: Row): string {
  const keys = keysOf(columns);
  let members = "";
  for (let index = 0; index < keys.length; index++) {
    const value = values[index];
    if (value !== undefined) members += `${members && ","}${keys[index]}${jsonOf(value)}`;
  }
  return `{${members}}`;
}

export function writeNdjson(): Encoder {
  return { write: (rows) => rows.map((row) => `${objectText(row)}\n`).join("") };
}
