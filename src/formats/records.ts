// Cuts text into records, each with its line number and its text.
import { checkRowSize } from "./format.js";

export interface TextRecord {
  text: string;
  line: number;
}

/** Counts the line ends in a text, for line numbers in messages. */
export function countLines(text: string): number {
  const count = (end: string): number => {
    let found = 0;
    for (let at = text.indexOf(end); at >= 0; at = text.indexOf(end, at + 1)) found++;
    return found;
  };
  return count("\n") || count("\r");
}

/** DOS programs end a file with Ctrl-Z. */
export function withoutEndMark(text: string): string {
  return text.endsWith("\x1a") ? text.slice(0, -1) : text;
}

/** For the formats in which a record is a line. */
export class LineCutter {
  readonly #file: string;
  #pending = "";
  #afterCr = false;
  #line: number;

  constructor(file: string, firstLine: number) {
    this.#file = file;
    this.#line = firstLine;
  }

  /** Appends the records that `text` completes. If this throws, `records` still has those before the error. */
  cut(text: string, records: TextRecord[]): void {
    if (text === "") return;
    const rest = this.#afterCr && text.startsWith("\n") ? text.slice(1) : text;
    this.#afterCr = text.endsWith("\r");
    for (const [index, part] of rest.split(rest.includes("\r") ? /\r\n?|\n/ : "\n").entries()) {
      if (index > 0) {
        records.push({ text: this.#pending, line: this.#line++ });
        this.#pending = "";
      }
      this.#pending += part;
      checkRowSize(this.#pending, this.#file, this.#line, "look for missing line ends");
    }
  }

  end(records: TextRecord[]): void {
    const text = withoutEndMark(this.#pending);
    if (text !== "") records.push({ text, line: this.#line });
  }
}

export async function* cutRecords(
  text: AsyncIterable<string>,
  cutter: Pick<LineCutter, "cut" | "end">,
): AsyncGenerator<TextRecord[]> {
  const records: TextRecord[] = [];
  try {
    for await (const chunk of text) {
      cutter.cut(chunk, records);
      if (records.length > 0) yield records.splice(0);
    }
    cutter.end(records);
  } finally {
    // After an error too, so that the good rows before it are not lost.
    if (records.length > 0) yield records;
  }
}
