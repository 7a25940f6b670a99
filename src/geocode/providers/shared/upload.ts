// Batches that go up as a CSV file in a form, and come back as CSV.
import { parse } from "csv-parse/sync";
import { stringify } from "csv-stringify/sync";
import type { Outcome } from "../../../flow/outcome.js";
import type { Reply } from "../../../http/message.js";
import type { BatchItem, Call } from "../../provider.js";
import { reader, type Trouble } from "./reply.js";

/** Each record keeps to one line, in the upload and so in the reply. */
export function oneLine(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029]+/gu, " ");
}

export function upload(path: string, fields: Record<string, string>, fileField: string, rows: string[][]): Call {
  const part = (name: string, more: string, content: string): string =>
    `Content-Disposition: form-data; name="${encodeURIComponent(name)}"${more}\r\n\r\n${content}\r\n`;
  const file = stringify(
    rows.map((cells) => cells.map(oneLine)),
    { quoted_match: /[;|']/ },
  );
  const parts = [
    ...Object.entries(fields).map(([name, value]) => part(name, "", value)),
    part(fileField, '; filename="batch.csv"\r\nContent-Type: text/csv', file),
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

/** Line by line, so that one that is broken or cut short costs no other. */
export function recordsOf(text: string, delimiter = ","): string[][] {
  return text.split(/\r\n?|\n/).flatMap((line) => {
    try {
      return parse(line, { delimiter, relax_quotes: true }) as string[][];
    } catch {
      return [];
    }
  });
}

type Entries = (BatchItem | undefined)[];

/** `readTable` gives nothing for text that is not its table. */
export function tableReader<Query>(
  readTable: (text: string, queries: Query[]) => Entries | undefined,
  trouble?: Trouble<never>,
): (reply: Reply, queries: Query[]) => Outcome<Entries> {
  return (reply, queries) => {
    const entries = reply.status === 200 ? readTable(reply.text, queries) : undefined;
    return entries ? { kind: "answer", answer: entries } : reader<never>(() => undefined, trouble)(reply);
  };
}
