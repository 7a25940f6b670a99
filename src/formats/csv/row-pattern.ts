// Tells the rows of a table from the lines of a cell, by what the table's first rows are like.

const LINE_END = /\r\n?|\n/;
const MAX_LINES_JUDGED = 1000;
/** The share of a cell's lines that must look like rows. A real table has a few ragged ones. */
const MIN_ROW_SHARE = 3 / 4;
/** No address on an envelope has more. */
const MAX_ADDRESS_LINES = 7;
const HOUSE_NUMBER_FIRST = /^\d{1,4}\w?,? \p{L}/u;

/** A quoted cell, or as much of it as has been read, and its place in its record. */
export interface QuotedCell {
  text: string;
  cellsBefore: number;
  /** Absent while the quote is open. */
  cellsAfter?: number;
}

export class RowPattern {
  readonly #delimiter: string;
  readonly #holdsPlaces: boolean;
  /** A space follows the delimiter in this table. In any other, that is prose, as in `Austin, TX`. */
  readonly #spaced: boolean;
  readonly #hasIds: boolean;
  readonly #min: number;
  readonly #usual: number;
  readonly #max: number;

  /** `sample` begins with the header. `holdsPlaces` says that a lone column would hold one place a row. */
  constructor(delimiter: string, sample: string[][], holdsPlaces: boolean) {
    const width = sample[0]?.length ?? 1;
    const lines = sample.filter((cells, index) => index === 0 || (width > 1 && cells.length > 1));
    const widths = lines.map((cells) => cells.length).sort((a, b) => a - b);
    const quantile = (share: number): number => widths[Math.floor(share * widths.length)] ?? width;
    const isSpaced = (cells: string[]): boolean => cells.slice(1).some((cell) => cell.startsWith(" "));
    this.#delimiter = delimiter;
    this.#holdsPlaces = holdsPlaces;
    this.#spaced = 2 * lines.filter(isSpaced).length >= lines.length;
    this.#hasIds = lines.length > 1 && lines.slice(1).every(([first = ""]) => /^\d+$/.test(first));
    this.#min = Math.min(width, quantile(0.25));
    this.#usual = quantile(0.5);
    this.#max = Math.max(width, quantile(0.5));
  }

  get isOneColumn(): boolean {
    return this.#max === 1;
  }

  fits(cells: number): boolean {
    return cells >= this.#min && cells <= this.#max;
  }

  /** Whether the lines of a quoted cell would be rows of the table if its quotes were text. */
  looksLikeRows({ text, cellsBefore, cellsAfter }: QuotedCell, minLines = 2): boolean {
    const all = text.split(LINE_END, MAX_LINES_JUDGED);
    // The last line of an open cell is not whole yet.
    const isClosed = cellsAfter !== undefined && all.length < MAX_LINES_JUDGED;
    const last = isClosed ? all.length - 1 : all.length - 2;
    let [lines, rows] = [0, 0];
    for (let index = 0; index <= last; index++) {
      const line = all[index] as string;
      const closes = isClosed && index === last;
      if (line === "" && index > 0 && !closes) continue;
      lines++;
      const cells = this.#countCells(line);
      // A cell that lacks one of its quotes may hold the delimiter, so the outer lines may have cells to spare.
      if (this.isOneColumn) rows += Number(HOUSE_NUMBER_FIRST.test(line));
      else if (index === 0) rows += Number(cellsBefore + cells >= this.#min);
      else if (this.lacksId(line)) continue;
      else if (closes) rows += Number(cells + cellsAfter >= this.#min || line.endsWith(this.#delimiter));
      else rows += Number(this.fits(cells));
    }
    if (this.isOneColumn && this.#holdsPlaces && lines > MAX_ADDRESS_LINES) return true;
    return lines >= minLines && rows >= MIN_ROW_SHARE * lines;
  }

  /** How many cells a record lacks whose stray quote may have opened a cell of several lines. Otherwise undefined. */
  cellsLacking({ text, cellsBefore }: QuotedCell): number | undefined {
    return this.isOneColumn || this.#countCells(text) > 1 ? undefined : this.#usual - cellsBefore - 1;
  }

  /** How many cells a line would add to such a record. Undefined if the line may be a row of its own. */
  cellsAdded(line: string): number | undefined {
    const cells = this.#countCells(line);
    const mayBeRow = cells >= this.#usual || (cells > 1 && this.#hasId(line));
    return mayBeRow ? undefined : cells - 1;
  }

  #hasId(line: string): boolean {
    return /^"?\d+"?$/.test(line.split(this.#delimiter, 1)[0] as string);
  }

  /** Whether the table's rows begin with a number and this line does not. */
  lacksId(line: string): boolean {
    return this.#hasIds && /^\D+$/.test(line.split(this.#delimiter, 1)[0] as string);
  }

  #countCells(line: string): number {
    let cells = 1;
    for (let at = line.indexOf(this.#delimiter); at >= 0; at = line.indexOf(this.#delimiter, at + 1)) {
      if (this.#spaced || line[at + 1] !== " ") cells++;
    }
    return cells;
  }
}
