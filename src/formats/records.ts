// Cuts text into records, each with its line number and its text. csv-parse cannot do this part: it holds a finished
// line back until more arrives, and lets an unclosed quote swallow the rows after it.
import { inputError } from "../util/errors.js";
import { checkRowSize, checkWidth } from "./format.js";

export interface TextRecord {
  text: string;
  line: number;
}

const [LF, CR, QUOTE] = [10, 13, 34];
const [CELL_START, UNQUOTED, QUOTED, AFTER_QUOTE] = [0, 1, 2, 3];
const UNCLOSED = 'a quote (") opens here and is not closed; close it, or write a quote inside a quoted cell as ""';

/** Counts the line ends in a text, for line numbers in messages. */
export function countLines(text: string): number {
  const count = (end: string): number => {
    let found = 0;
    for (let at = text.indexOf(end); at >= 0; at = text.indexOf(end, at + 1)) found++;
    return found;
  };
  return count("\n") || count("\r");
}

export class RecordCutter {
  readonly #file: string;
  /** Without a delimiter there are no cells or quotes, and a record is a line. */
  readonly #delimiter: number;
  readonly #start: number;
  #state: number;
  #pending = "";
  #afterCr = false;
  #line: number;
  #recordLine: number;
  #quoteLine = 0;
  #cells = 1;

  constructor(file: string, delimiter?: string, firstLine = 1) {
    this.#file = file;
    this.#delimiter = delimiter?.charCodeAt(0) ?? -1;
    this.#state = this.#start = delimiter ? CELL_START : UNQUOTED;
    this.#line = this.#recordLine = firstLine;
  }

  /** Appends the records that `text` completes. If this throws, `records` still has those before the error. */
  cut(text: string, records: TextRecord[]): void {
    let from = 0;
    let state = this.#state;
    for (let index = 0; index < text.length; index++) {
      const code = text.charCodeAt(index);
      if (code === LF || code === CR) {
        const endsCrlf = code === LF && (index === 0 ? this.#afterCr : text.charCodeAt(index - 1) === CR);
        if (!endsCrlf) this.#line++;
        if (state === QUOTED) continue;
        if (!endsCrlf) records.push(this.#close(text.slice(from, index)));
        from = index + 1;
        state = this.#start;
      } else if (state === QUOTED) {
        if (code === QUOTE) state = AFTER_QUOTE;
      } else if (code === this.#delimiter) {
        this.#cells++;
        state = CELL_START;
      } else if (state !== UNQUOTED) {
        state = this.#stateAfter(state, code);
      }
    }
    this.#state = state;
    if (text !== "") this.#afterCr = text.endsWith("\r");
    this.#pending += text.slice(from);
    this.#check(this.#pending);
  }

  end(records: TextRecord[]): void {
    if (this.#state === QUOTED) throw inputError(this.#file, this.#quoteLine, UNCLOSED);
    // DOS programs end a file with Ctrl-Z.
    if (this.#pending.endsWith("\x1a")) this.#pending = this.#pending.slice(0, -1);
    if (this.#pending !== "") records.push(this.#close(""));
  }

  #stateAfter(state: number, code: number): number {
    if (code === QUOTE && state === CELL_START) this.#quoteLine = this.#line;
    if (code === QUOTE) return QUOTED;
    // `"Big" Joe` is tolerated on one line. Across lines, it means that the opening quote was never closed.
    if (state === AFTER_QUOTE && this.#quoteLine < this.#line) throw inputError(this.#file, this.#quoteLine, UNCLOSED);
    return UNQUOTED;
  }

  #close(rest: string): TextRecord {
    const record = { text: this.#pending + rest, line: this.#recordLine };
    this.#check(record.text);
    this.#pending = "";
    this.#cells = 1;
    this.#recordLine = this.#line;
    return record;
  }

  #check(text: string): void {
    checkWidth(this.#cells, this.#file, this.#recordLine);
    checkRowSize(text, this.#file, this.#recordLine, "look for an unclosed quote or missing line ends");
  }
}

export async function* cutRecords(
  text: AsyncIterable<string>,
  cutter: Pick<RecordCutter, "cut" | "end">,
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
