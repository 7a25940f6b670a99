// Cuts delimited text into records. csv-parse cannot do this part: it holds a finished line back until more arrives, and
// lets an unclosed quote swallow the rows after it. Here a quote that proves to be stray ends its record with its line,
// and the text after that line is cut again.
import { LIMITS } from "../../util/limits.js";
import { checkWidth, isTooLong, rowTooLong } from "../format.js";
import { withoutEndMark } from "../records.js";
import { FragmentJoiner } from "./fragments.js";
import type { CsvRecord } from "./record.js";
import { type QuotedCell, RowPattern } from "./row-pattern.js";

/** Where the table begins, and how to learn its rows' pattern from its first record. */
interface TableStart {
  above: number;
  patternOf: (top: CsvRecord) => RowPattern;
}

/** An opening quote. `at` is its offset in its record. */
interface Quote {
  at: number;
  line: number;
  cellsBefore: number;
}

const [LF, CR, SPACE, QUOTE] = [10, 13, 32, 34];
const [CELL_START, UNQUOTED, QUOTED, AFTER_QUOTE] = [0, 1, 2, 3];
/** Text is cut in pieces, so that megabytes which are cut again do not become records all at once. */
const MAX_PIECE_LENGTH = 131_072;
/** The quote's own line and two more. */
const MIN_HELD_LINES = 3;
/** Each cell of several lines may have its record cut again, which would take quadratic time. */
const MAX_CELLS_JUDGED = 100;

export class CsvCutter {
  readonly #file: string;
  readonly #delimiter: string;
  readonly #start: TableStart | undefined;
  readonly #joiner: FragmentJoiner;
  #pattern: RowPattern | undefined;
  #recordCount = 0;
  #records: CsvRecord[] = [];
  /** The text that is still to be cut, the next piece last. */
  readonly #backlog: string[] = [];
  #state = CELL_START;
  #afterCr = false;
  #line: number;

  // The record so far.
  #pending = "";
  #pendingBytes = 0;
  #recordLine: number;
  #cells = 1;
  #quoteAt = 0;
  #quoteLine = 0;
  /** The quotes whose cells hold a line end. */
  #multiline: Quote[] = [];
  /** A quote that was still open when the next cell's quote opened. */
  #strayAt: number | undefined;
  /** The same where it may be prose, as in `"Yes," she said`. The record's width decides. */
  #doubtfulAt: number | undefined;

  constructor(file: string, delimiter: string, firstLine = 1, start?: TableStart) {
    this.#file = file;
    this.#delimiter = delimiter;
    this.#start = start;
    this.#joiner = new FragmentJoiner(file);
    this.#line = this.#recordLine = firstLine;
  }

  /** The line of a quote that is open past the end of that line. */
  get openQuoteLine(): number | undefined {
    return this.#state === QUOTED && this.#quoteLine < this.#line ? this.#quoteLine : undefined;
  }

  /** Yields the records that `text` completes. Before an error, it yields those above it. */
  *cut(text: string): Generator<CsvRecord[]> {
    this.#backlog.push(text);
    for (let piece = this.#backlog.pop(); piece !== undefined; piece = this.#backlog.pop()) {
      if (piece.length > MAX_PIECE_LENGTH) this.#backlog.push(piece.slice(MAX_PIECE_LENGTH));
      try {
        this.#scan(piece.slice(0, MAX_PIECE_LENGTH));
      } catch (error) {
        yield* this.#takeRecords();
        throw error;
      }
      if (this.#backlog.length === 0 || this.#records.length >= 1000) yield* this.#takeRecords();
    }
  }

  *end(): Generator<CsvRecord[]> {
    while (this.#state === QUOTED || this.#pending !== "") {
      const text = withoutEndMark(this.#pending);
      if (this.#state === QUOTED) this.#cutAfter(this.#lastQuote(), text);
      else if (text === "") break;
      else this.#close(text);
      yield* this.cut("");
    }
    this.#joiner.flush(this.#records);
    yield* this.#takeRecords();
  }

  /** Whether the lines inside the open quote look like rows. */
  holdsRows(): boolean {
    const cell = this.#cellOf(this.#lastQuote(), this.#pending);
    // Above the first row, the quote's own line is all that there is to go by.
    const ownLine = (): string[] => (/^.*/.exec(this.#pending)?.[0] ?? "").split(this.#delimiter);
    const pattern = this.#pattern ?? new RowPattern(this.#delimiter, [ownLine()], true);
    return pattern.looksLikeRows(cell, MIN_HELD_LINES);
  }

  /** Takes a quote that is open past its line to be stray. */
  *giveUpQuote(): Generator<CsvRecord[]> {
    if (this.openQuoteLine === undefined) return;
    this.#cutAfter(this.#lastQuote(), this.#pending);
    yield* this.cut("");
  }

  *#takeRecords(): Generator<CsvRecord[]> {
    if (this.#records.length > 0) yield this.#records.splice(0);
  }

  #scan(text: string): void {
    const delimiter = this.#delimiter.charCodeAt(0);
    let from = 0;
    let state = this.#state;
    for (let index = 0; index < text.length; index++) {
      const code = text.charCodeAt(index);
      if (code === LF || code === CR) {
        const endsCrlf = code === LF && (index === 0 ? this.#afterCr : text.charCodeAt(index - 1) === CR);
        if (state === QUOTED && !endsCrlf && this.#quoteLine === this.#line) this.#multiline.push(this.#lastQuote());
        if (!endsCrlf) this.#line++;
        if (state === QUOTED) continue;
        if (!endsCrlf && !this.#close(this.#pending + text.slice(from, index), text, index)) return;
        from = index + 1;
        state = CELL_START;
      } else if (state === QUOTED) {
        if (code === QUOTE) state = AFTER_QUOTE;
      } else if (code === delimiter) {
        this.#cells++;
        state = CELL_START;
      } else if (state === UNQUOTED) {
        // The usual case, which is tested first for speed.
      } else if (code === QUOTE) {
        if (state === CELL_START) {
          this.#quoteAt = this.#pending.length + index - from;
          this.#quoteLine = this.#line;
        }
        state = QUOTED;
      } else if (state === CELL_START) {
        state = UNQUOTED;
      } else {
        // `"Big" Joe` is tolerated on one line. Across lines, it means that the opening quote was never closed.
        const before = text.slice(from, index);
        if (this.#quoteLine < this.#line) {
          this.#cutAfter(this.#lastQuote(), this.#pending + before, text.slice(index));
          return;
        }
        state = this.#afterLooseQuote(this.#pending + before, code);
      }
    }
    this.#state = state;
    if (text !== "") this.#afterCr = text.endsWith("\r");
    this.#hold(text.slice(from));
  }

  #hold(text: string): void {
    this.#pending += text;
    this.#pendingBytes += Buffer.byteLength(text);
    checkWidth(this.#cells, this.#file, this.#recordLine);
    if (this.#pendingBytes > LIMITS.rowBytes) this.#cutAfter(this.#blameForLength(this.#pending), this.#pending);
  }

  /** Ends the record `text`, whose line end is at `index` of `piece`. False if a part of it is to be cut again. */
  #close(text: string, piece = "", index = 0): boolean {
    checkWidth(this.#cells, this.#file, this.#recordLine);
    const tooLong = isTooLong(text);
    const stray = tooLong ? this.#blameForLength(text) : this.#findSwallowing(text);
    // A record of the right width is valid CSV, whatever its cells hold.
    if (stray && (tooLong || !(this.#pattern?.isOneColumn || this.#pattern?.fits(this.#cells)))) {
      this.#cutAfter(stray, text, piece.slice(index));
      return false;
    }
    const record: CsvRecord = { text, line: this.#recordLine };
    if (stray) record.swallowed = this.#linesOf(stray, text);
    if (this.#doubtfulAt !== undefined && this.#pattern?.fits(this.#cells) === false)
      this.#strayAt ??= this.#doubtfulAt;
    if (this.#strayAt !== undefined) record.strayAt = this.#strayAt;
    this.#emit(record);
    return true;
  }

  #findSwallowing(text: string): Quote | undefined {
    if (this.#multiline.length === 0 || this.#multiline.length > MAX_CELLS_JUDGED) return undefined;
    return this.#multiline.find((quote) => this.#pattern?.looksLikeRows(this.#cellOf(quote, text)));
  }

  /** Finds the stray quote that has made a record too long. Throws if there is none. */
  #blameForLength(text: string): Quote {
    const hasPattern = this.#pattern && !this.#pattern.isOneColumn;
    const stray = hasPattern ? this.#findSwallowing(text) : this.#multiline.at(-1);
    if (!stray) throw rowTooLong(this.#file, this.#recordLine, "look for an unclosed quote or missing line ends");
    return stray;
  }

  /** The state after a quote that ends `text` but not its cell. In `"Elm,"Bern"`, that quote opens the next cell. */
  #afterLooseQuote(text: string, next: number): number {
    let end = text.length;
    while (text[end - 1] === '"') end--;
    if (end <= this.#quoteAt || text[end - 1] !== this.#delimiter || this.#pattern?.isOneColumn) return UNQUOTED;
    if (next === SPACE) {
      this.#doubtfulAt ??= this.#quoteAt;
      return UNQUOTED;
    }
    this.#strayAt ??= this.#quoteAt;
    this.#quoteAt = text.length - 1;
    return QUOTED;
  }

  /** Ends the record `text` with the line of its stray quote. Its other lines are cut again, and then `unread`. */
  #cutAfter(suspect: Quote, text: string, unread = ""): void {
    // An earlier quote of the record may have swallowed the rows down to this one.
    const stray = this.#findSwallowing(text) ?? suspect;
    const end = /\r\n?|\n|$/.exec(text.slice(stray.at)) as RegExpExecArray;
    const length = stray.at + end.index;
    const own = text.slice(0, length);
    if (isTooLong(own)) throw rowTooLong(this.#file, this.#recordLine, "look for missing line ends");
    const rest = text.slice(length + end[0].length);
    this.#backlog.push(unread, rest);
    this.#afterCr = end[0] === "\r" && rest === "";
    this.#state = CELL_START;
    this.#line = stray.line + 1;
    const lacking = this.#pattern?.cellsLacking({ text: own.slice(stray.at), cellsBefore: stray.cellsBefore });
    this.#emit({ text: own, line: this.#recordLine, strayAt: Math.min(this.#strayAt ?? stray.at, stray.at) }, lacking);
  }

  #emit(record: CsvRecord, cellsLacking?: number): void {
    if (this.#pattern) this.#joiner.add(record, cellsLacking, this.#pattern, this.#records);
    else {
      this.#records.push(record);
      if (this.#recordCount++ === this.#start?.above) this.#learnPattern(record, this.#start);
    }
    this.#pending = "";
    this.#pendingBytes = 0;
    this.#cells = 1;
    this.#recordLine = this.#line;
    this.#strayAt = this.#doubtfulAt = undefined;
    if (this.#multiline.length > 0) this.#multiline = [];
  }

  #learnPattern(top: CsvRecord, { patternOf }: TableStart): void {
    this.#pattern = patternOf(top);
    const stray = top.strayAt === undefined ? this.#findSwallowing(top.text) : undefined;
    if (stray) top.swallowed = this.#linesOf(stray, top.text);
  }

  #lastQuote(): Quote {
    return { at: this.#quoteAt, line: this.#quoteLine, cellsBefore: this.#cells - 1 };
  }

  #cellOf({ at, cellsBefore }: Quote, text: string): QuotedCell {
    let end = text.indexOf('"', at + 1);
    while (end >= 0 && text[end + 1] === '"') end = text.indexOf('"', end + 2);
    if (end < 0) return { text: text.slice(at + 1), cellsBefore };
    return { text: text.slice(at + 1, end), cellsBefore, cellsAfter: this.#cells - cellsBefore - 1 };
  }

  #linesOf(quote: Quote, text: string): CsvRecord["swallowed"] {
    const lineEnds = this.#cellOf(quote, text).text.match(/\r\n?|\n/g)?.length ?? 0;
    return { from: quote.line, to: quote.line + lineEnds };
  }
}
