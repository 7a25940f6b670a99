// Which row of a chunk a request is about. Its reply is journalled under that row, and so is found again in whichever
// chunk the row lands. No row is in two chunks, so a wrong guess can cost a request but cannot repeat a reply.

import { hash } from "node:crypto";
import { unescape as percentDecode } from "node:querystring";
import { crc32 } from "node:zlib";
import type { Request } from "../http/message.js";
import { type InputRow, memoizeByColumns, textOf } from "../table/row.js";

/** The names under which a chunk's replies are journalled. */
export interface Subjects {
  /** The row that the request quotes, or else the chunk. */
  of: (request: Request) => string;
  all: () => string[];
}

/** Rows that share a counter get other numbers after an edit, but equal rows never get the same. */
const COUNTERS = 1 << 20;
const SHARED = -1;

/** Returns a function to call with every chunk, in their order. Only the cells for which `isRead` holds count. */
export function subjectNamer(
  isRead: (name: string) => boolean,
): (rows: InputRow[], identifyChunk: () => string) => Subjects {
  const counts = new Uint32Array(COUNTERS);
  const readsOf = memoizeByColumns((columns) => columns.map(({ name }) => isRead(name)));
  const cellsOf = ({ columns, values }: InputRow): string[] =>
    values.filter((_, at) => readsOf(columns)[at]).map(textOf);
  return (rows, identifyChunk) => {
    const repeats = rows.map((row) => ++(counts[crc32(cellsOf(row).join()) % COUNTERS] as number));
    const rowName = (at: number): string => JSON.stringify([cellsOf(rows[at] as InputRow), repeats[at]]);
    let owners: Map<string, number> | undefined;
    let digest: string | undefined;
    const chunkName = (): string => {
      digest ??= hash("sha256", identifyChunk());
      return digest;
    };
    return {
      of({ url, body = "" }) {
        owners ??= ownersOfWords(rows.map(cellsOf));
        const { pathname, search } = new URL(url);
        const scores = new Map<number, number>();
        for (const word of wordsIn(percentDecode(`${pathname} ${search} ${body}`))) {
          const at = owners.get(word) ?? SHARED;
          if (at !== SHARED) scores.set(at, (scores.get(at) ?? 0) + word.length);
        }
        const [at] = [...scores].sort(([, a], [, b]) => b - a)[0] ?? [];
        return at === undefined ? chunkName() : rowName(at);
      },
      all: () => [chunkName(), ...rows.map((_, at) => rowName(at))],
    };
  };
}

function wordsIn(text: string): Set<string> {
  return new Set(text.toLowerCase().match(/[\p{L}\p{N}]+/gu));
}

/** For each word, the one row that has it. */
function ownersOfWords(rows: string[][]): Map<string, number> {
  const owners = new Map<string, number>();
  for (const [at, cells] of rows.entries()) {
    for (const word of wordsIn(cells.join())) owners.set(word, owners.has(word) ? SHARED : at);
  }
  return owners;
}
