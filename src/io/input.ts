// All of a run's input files as one stream of rows.

import type { ReadOptions, Source, Style, Table } from "../formats/format.js";
import { readTable } from "../formats/registry.js";
import type { InputFormat } from "../options/formats.js";
import type { Columns, InputRow } from "../table/row.js";
import { CleanupStack } from "../util/cleanup.js";
import { GeosluiceError } from "../util/errors.js";
import type { Log } from "../util/log.js";
import { sum } from "../util/numbers.js";
import { extensionOf, locate, type Origin, openStream, readBytes } from "./source.js";

type OpenTable = Table & { format: InputFormat };

export class Input {
  readonly origins: Origin[];
  /** The headers of the files that have one. */
  readonly headers: Columns[] = [];
  readonly #options: ReadOptions;
  readonly #log: Log;
  readonly #tables = new Map<Origin, OpenTable>();
  readonly #cleanUps = new Map<Origin, CleanupStack>();
  readonly #rowCounts = new Map<Origin, number>();
  readonly #bytesRead = new Map<Origin, number>();
  readonly #guesses = new Map<string, Set<string>>();
  #ended = false;
  rowsRead = 0;
  format: InputFormat = "csv";
  /** The first file's. */
  style: Style | undefined;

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

  get dynamicColumns(): boolean {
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
      if (index === 0) [this.format, this.style] = [table.format, table.style];
      // Later files are closed and opened again in their turn, since there may be more files than descriptors.
      if (index > 0 && origin.path !== "-" && origin.stats.isFile()) {
        await this.#release(origin);
        this.#bytesRead.delete(origin);
      } else this.#tables.set(origin, table);
    }
  }

  async *rows(): AsyncGenerator<InputRow[]> {
    for (const origin of this.origins) {
      const table = this.#tables.get(origin) ?? (await this.#read(origin));
      for await (const rows of table.rows) {
        this.rowsRead += rows.length;
        yield rows;
      }
      await this.#release(origin);
    }
    this.#ended = true;
  }

  /** How many rows there will be, judged by the bytes so far; unknown for a pipe. */
  expectedRows(): number | undefined {
    if (this.#ended) return this.rowsRead;
    if (this.#rowCounts.size === this.origins.length) return sum(this.#rowCounts.values());
    if (this.live || this.rowsRead === 0 || this.#rowCounts.size > 0) return undefined;
    const total = sum(this.origins.map(({ stats }) => stats.size));
    const read = sum(this.#bytesRead.values());
    return Math.max(this.rowsRead, Math.round((this.rowsRead * total) / read));
  }

  async close(): Promise<void> {
    for (const origin of this.origins) await this.#release(origin);
  }

  async #read(origin: Origin): Promise<OpenTable> {
    const { name, path, stats } = origin;
    const stream = openStream(origin);
    const cleanUps = new CleanupStack();
    cleanUps.defer(() => stream.destroy());
    this.#cleanUps.set(origin, cleanUps);
    const { bytes, gzipped } = await readBytes(stream, name, (count) =>
      this.#bytesRead.set(origin, (this.#bytesRead.get(origin) ?? 0) + count),
    );
    const guesses = this.#guesses.get(name) ?? new Set();
    this.#guesses.set(name, guesses);
    let unsaid: string[] | undefined = [];
    const say = (news: string[]): void => this.#log.info(`Reading ${name}: ${news.join(", ")}`);
    // Guesses from the first lines are logged together; later ones as they are made.
    const note = (guess: string): void => {
      if (guesses.has(guess)) return;
      guesses.add(guess);
      if (unsaid) unsaid.push(guess);
      else say([guess]);
    };
    const source: Source = {
      name,
      extension: extensionOf(path),
      live: !stats.isFile(),
      bytes,
      path: stats.isFile() && stream !== process.stdin && !gzipped ? path : undefined,
      defer: cleanUps.defer,
      expect: (rows) => void this.#rowCounts.set(origin, rows),
      note,
    };
    const table = await readTable(source, this.#options);
    if (unsaid.length > 0) say(unsaid);
    unsaid = undefined;
    return table;
  }

  async #release(origin: Origin): Promise<void> {
    await this.#cleanUps.get(origin)?.close();
  }
}
