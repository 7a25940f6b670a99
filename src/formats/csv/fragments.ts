// Keeps the lines of a cell that lacks its closing quote in one bad row. As rows of their own, their text would land in
// the wrong columns and be looked up.
import { checkRowSize } from "../format.js";
import type { CsvRecord } from "./record.js";
import type { RowPattern } from "./row-pattern.js";

const MAX_HELD_LINES = 50;

export class FragmentJoiner {
  readonly #file: string;
  /** The record with the stray quote, and then the lines that may yet prove to belong to it. */
  #held: CsvRecord[] = [];
  #cellsLacking = 0;

  constructor(file: string) {
    this.#file = file;
  }

  /** Appends to `records` whatever is settled. `cellsLacking` is given for a record that later lines may continue. */
  add(record: CsvRecord, cellsLacking: number | undefined, pattern: RowPattern, records: CsvRecord[]): void {
    if (this.#held.length > 0) {
      const added = pattern.cellsAdded(record.text);
      if (added !== undefined && added <= this.#cellsLacking && this.#held.length < MAX_HELD_LINES) {
        this.#held.push(record);
        this.#cellsLacking -= added;
        // Without one of these signs, it may be a short row.
        const completes = this.#cellsLacking === 0 && (added > 0 || record.text.endsWith('"'));
        if (completes || pattern.lacksId(record.text)) this.#join();
        if (completes) this.flush(records);
        return;
      }
      this.flush(records);
    }
    if (cellsLacking === undefined) records.push(record);
    else [this.#held, this.#cellsLacking] = [[record], cellsLacking];
  }

  flush(records: CsvRecord[]): void {
    records.push(...this.#held.splice(0));
  }

  #join(): void {
    const first = this.#held[0] as CsvRecord;
    const text = this.#held.map((record) => record.text).join("\n");
    checkRowSize(text, this.#file, first.line, "look for an unclosed quote");
    this.#held = [{ ...first, text }];
  }
}
