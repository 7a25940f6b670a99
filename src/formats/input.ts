// All of a run's input files as one stream of rows.
import type { Readable } from "node:stream";
import { GeosluiceError } from "../errors.js";
import type { Log } from "../flow/outcome.js";
import type { InputRow, Shape } from "../table/row.js";
import type { ReadOptions, Table } from "./format.js";
import type { InputFormat } from "./names.js";
import { readTable } from "./registry.js";
import { extensionOf, locate, type Origin, openStream, readBytes } from "./source.js";

type OpenTable = Table & { format: InputFormat; stream: Readable };

export class Input {
  readonly origins: Origin[];
  /** The headers of the files that have one. */
  readonly headers: Shape[] = [];
  readonly #options: ReadOptions;
  readonly #log: Log;
  readonly #tables = new Map<Origin, OpenTable>();
  readonly #streams = new Set<Readable>();
  readonly #bytesRead = new Map<Origin, number>();
  readonly #guesses = new Map<string, Set<string>>();
  #ended = false;
  rowsRead = 0;
  format: InputFormat = "csv";
  delimiter: string | undefined;

  constructor(paths: string[], options: ReadOptions, log: Log) {
    if (paths.length === 0 && process.stdin.isTTY) {
      throw new GeosluiceError("no input: name a file, pipe rows in, or give - to type them. See --help");
    }
    if (paths.indexOf("-") !== paths.lastIndexOf("-"))
      throw new GeosluiceError("standard input (-) can be read only once");
    this.origins = (paths.length > 0 ? paths : ["-"]).map(locate);
    this.#options = options;
    this.#log = log;
  }

  get open(): boolean {
    return this.headers.length < this.origins.length;
  }

  get live(): boolean {
    return this.origins.some(({ stats }) => !stats.isFile());
  }

  /** Reads every header first, so that a bad last file is found before the first is paid for. */
  async readHeaders(): Promise<void> {
    for (const [index, origin] of this.origins.entries()) {
      const table = await this.#read(origin);
      if (table.header) this.headers.push(table.header);
      if (index === 0) [this.format, this.delimiter] = [table.format, table.delimiter];
      // There may be more files than descriptors.
      if (index > 0 && origin.path !== "-" && origin.stats.isFile()) this.#release(origin, table.stream);
      else this.#tables.set(origin, table);
    }
  }

  async *rows(): AsyncGenerator<InputRow[]> {
    for (const origin of this.origins) {
      const table = this.#tables.get(origin) ?? (await this.#read(origin));
      for await (const rows of table.rows) {
        this.rowsRead += rows.length;
        yield rows;
      }
      this.#streams.delete(table.stream);
    }
    this.#ended = true;
  }

  /** How many rows there will be, judged by the bytes so far; unknown for a pipe. */
  expectedRows(): number | undefined {
    if (this.#ended) return this.rowsRead;
    if (this.live || this.rowsRead === 0) return undefined;
    const total = this.origins.reduce((sum, { stats }) => sum + stats.size, 0);
    const read = [...this.#bytesRead.values()].reduce((sum, bytes) => sum + bytes, 0);
    return Math.max(this.rowsRead, Math.round((this.rowsRead * total) / read));
  }

  close(): void {
    for (const stream of this.#streams) stream.destroy();
  }

  async #read(origin: Origin): Promise<OpenTable> {
    const { name, path, stats } = origin;
    const stream = openStream(origin);
    this.#streams.add(stream);
    const bytes = await readBytes(stream, name, (count) =>
      this.#bytesRead.set(origin, (this.#bytesRead.get(origin) ?? 0) + count),
    );
    const guesses = this.#guesses.get(name) ?? new Set();
    this.#guesses.set(name, guesses);
    let unsaid: string[] | undefined = [];
    const say = (news: string[]): void => this.#log.info(`Reading ${name}: ${news.join(", ")}`);
    // What the first lines show is said in one line; what shows only later, when it does.
    const note = (guess: string): void => {
      if (guesses.has(guess)) return;
      guesses.add(guess);
      if (unsaid) unsaid.push(guess);
      else say([guess]);
    };
    const table = await readTable(
      { name, extension: extensionOf(path), live: !stats.isFile(), bytes, note },
      this.#options,
    );
    if (unsaid.length > 0) say(unsaid);
    unsaid = undefined;
    return { ...table, stream };
  }

  #release(origin: Origin, stream: Readable): void {
    stream.destroy();
    this.#streams.delete(stream);
    this.#bytesRead.delete(origin);
  }
}
