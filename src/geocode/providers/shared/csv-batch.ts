// Batches that are uploaded as a CSV file in a multipart form, and answered in CSV.
import { parse } from "csv-parse/sync";
import { stringify } from "csv-stringify/sync";
import type { Batch, BatchItem, Call } from "../../provider.js";
import { JsonView } from "./json-view.js";
import { type ErrorReader, jsonReader } from "./reply.js";

/** Keeps each record on one line, so that the reply can be parsed line by line. */
export function oneLine(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029]+/gu, " ");
}

export interface Upload {
  /** The name of the file's field. */
  field: string;
  rows: string[][];
  /** Starts the file with a byte order mark. */
  bom?: boolean;
}

/** A field with a list of values is repeated. */
export function postCsv(path: string, fields: Record<string, string | string[]>, { field, rows, bom }: Upload): Call {
  const part = (name: string, more: string, content: string): string =>
    `Content-Disposition: form-data; name="${encodeURIComponent(name)}"${more}\r\n\r\n${content}\r\n`;
  const file = stringify(
    rows.map((cells) => cells.map(oneLine)),
    { quoted_match: /[;|']/, bom },
  );
  const parts = [
    ...Object.entries(fields).flatMap(([name, values]) => [values].flat().map((value) => part(name, "", value))),
    part(field, '; filename="batch.csv"\r\nContent-Type: text/csv', file),
  ];
  let boundary = "geosluice-boundary";
  for (let count = 0; parts.some((text) => text.includes(boundary)); count++) boundary = `geosluice-${count}-boundary`;
  return {
    path,
    query: {},
    headers: { "content-type": `multipart/form-data; boundary=${boundary}` },
    body: `${parts.map((text) => `--${boundary}\r\n${text}`).join("")}--${boundary}--\r\n`,
  };
}

/** Parses each line alone, so that a broken or truncated line does not affect the others. */
export function parseRecords(text: string, delimiter = ","): string[][] {
  return text.split(/\r\n?|\n/).flatMap((line) => {
    try {
      return parse(line, { delimiter, relax_quotes: true }) as string[][];
    } catch {
      return [];
    }
  });
}

export function toRow(header: string[], cells: string[]): JsonView {
  return new JsonView(Object.fromEntries(header.map((name, index) => [name, cells[index]])));
}

/** `readTable` returns `undefined` if the text is not the expected table. */
export function csvBatchReader<Query>(
  readTable: (text: string, queries: Query[]) => (BatchItem | undefined)[] | undefined,
  readError?: ErrorReader,
): Batch<Query>["read"] {
  return (reply, queries) => {
    const items = reply.status === 200 ? readTable(reply.text, queries) : undefined;
    return items ? { kind: "answer", answer: items } : jsonReader<never>(() => undefined, readError)(reply);
  };
}
