// Reads plain text with one address a line.
import type { InputRow } from "../table/row.js";
import type { Table } from "./format.js";
import { cutRecords, LineCutter } from "./records.js";
import type { TextInput } from "./text-input.js";

const COLUMNS = [{ name: "address" }];

export function readLines({ text, source: { name: file }, firstLine }: TextInput): Table {
  async function* rows(): AsyncGenerator<InputRow[]> {
    for await (const records of cutRecords(text, new LineCutter(file, firstLine))) {
      yield records.map(({ text, line }) => ({ columns: COLUMNS, values: [text], file, line, size: text.length }));
    }
  }
  return { header: COLUMNS, rows: rows() };
}
