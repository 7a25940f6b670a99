// All of a run's input files as one stream of rows.

import type { ReadOptions, Source, Style, Table } from "../formats/format.js";
import { readTable } from "../formats/registry.js";
import type { InputFormat } from "../options/formats.js";
import type { Columns, InputRow } from "../table/row.js";
import { CleanupStack } from "../util/cleanup.js";
import { atLine, GeosluiceError } from "../util/errors.js";
import type { Log } from "../util/log.js";
import { sum } from "../util/numbers.js";
import { type QueryOptions, queryInput, refuseQueryAsPath } from "./query.js";
import { extensionOf, type InputFile, locate, openStream, readBytes } from "./source.js";

type OpenTable = Table & { format: InputFormat };

/** For each file. */
const MAX_WARNINGS = 10;

function locateAll(paths: string[], options: ReadOptions): InputFile[] {
  if (paths.length === 0 && process.stdin.isTTY) {
    const query = options.hints.data ? "use --query, " : "";
    throw new GeosluiceError(`no input: name a file, pipe rows in, ${query}or give - to type them. See --help`);
  }
  if (paths.indexOf("-") !== paths.lastIndexOf("-"))
    throw new GeosluiceError("standard input (-) can be read only once");
  refuseQueryAsPath(paths, options);
  return (paths.length > 0 ? paths : ["-"]).map(locate);
}

export class Input {
  readonly files: InputFile[];
  /** The headers of the files that have one. */
  readonly headers: Columns[] = [];
  readonly #options: ReadOptions;
  readonly #log: Log;
  readonly #tables = new Map<InputFile, OpenTable>();
  readonly #cleanUps = new Map<InputFile, CleanupStack>();
  readonly #rowCounts = new Map<InputFile, number>();
  readonly #bytesRead = new Map<InputFile, number>();
  readonly #guesses = new Map<string, Set<string>>();
  readonly #warnedLines = new Map<string, Set<number>>();
  #ended = false;
  rowsRead = 0;
  /** The first part of a file that a reader found and put in no row. */
  passedOver: string | undefined;
  format: InputFormat = "csv";
  /** The first file's. */
  style: Style | undefined;

  constructor(paths: string[], options: QueryOptions, log: Log) {
    const [typed, reading = options] = options.query ? queryInput(options.query, paths, options) : [];
    this.files = typed ? [typed] : locateAll(paths, options);
    this.#options = reading;
    this.#log = log;
  }

  get dynamicColumns(): boolean {
    return this.headers.length < this.files.length;
  }

  get live(): boolean {
    return this.files.some(({ stats }) => !stats.isFile());
  }

  /** Reads every header first, so that a bad last file is found before the first is paid for. */
  async readHeaders(): Promise<void> {
    for (const [index, file] of this.files.entries()) {
      const table = await this.#read(file);
      if (table.header) this.headers.push(table.header);
      if (index === 0) [this.format, this.style] = [table.format, table.style];
      // Later files are closed and opened again in their turn, since there may be more files than descriptors.
      if (index > 0 && file.path !== "-" && file.stats.isFile()) {
        await this.#release(file);
        this.#bytesRead.delete(file);
      } else this.#tables.set(file, table);
    }
  }

  async *rows(): AsyncGenerator<InputRow[]> {
    for (const file of this.files) {
      const table = this.#tables.get(file) ?? (await this.#read(file));
      for await (const rows of table.rows) {
        this.rowsRead += rows.length;
        yield rows;
      }
      await this.#release(file);
    }
    this.#ended = true;
  }

  /** How many rows there will be, judged by the bytes so far; unknown for a pipe. */
  expectedRows(): number | undefined {
    if (this.#ended) return this.rowsRead;
    if (this.#rowCounts.size === this.files.length) return sum(this.#rowCounts.values());
    if (this.live || this.rowsRead === 0 || this.#rowCounts.size > 0) return undefined;
    const total = sum(this.files.map(({ stats }) => stats.size));
    const read = sum(this.#bytesRead.values());
    return Math.max(this.rowsRead, Math.round((this.rowsRead * total) / read));
  }

  async close(): Promise<void> {
    for (const file of this.files) await this.#release(file);
  }

  async #read(file: InputFile): Promise<OpenTable> {
    const { name, path, stats } = file;
    const stream = openStream(file);
    const cleanUps = new CleanupStack();
    cleanUps.defer(() => stream.destroy());
    this.#cleanUps.set(file, cleanUps);
    const { bytes, gzipped } = await readBytes(stream, name, (count) =>
      this.#bytesRead.set(file, (this.#bytesRead.get(file) ?? 0) + count),
    );
    const guesses = this.#guesses.get(name) ?? new Set();
    this.#guesses.set(name, guesses);
    let pendingGuesses: string[] | undefined = [];
    const logGuesses = (list: string[]): void => this.#log.info(`Reading ${name}: ${list.join(", ")}`);
    // Guesses from the first lines are logged together; later ones as they are made.
    const note = (guess: string): void => {
      if (guesses.has(guess)) return;
      guesses.add(guess);
      if (pendingGuesses) pendingGuesses.push(guess);
      else logGuesses([guess]);
    };
    const source: Source = {
      name,
      extension: extensionOf(path),
      live: !stats.isFile(),
      bytes,
      path: stats.isFile() && !file.content && stream !== process.stdin && !gzipped ? path : undefined,
      defer: cleanUps.defer,
      expect: (rows) => void this.#rowCounts.set(file, rows),
      note,
      warn: (line, doubt) => this.#warn(name, line, doubt),
      passOver: (part) => {
        this.passedOver ??= part;
      },
    };
    const table = await readTable(source, this.#options);
    if (pendingGuesses.length > 0) logGuesses(pendingGuesses);
    pendingGuesses = undefined;
    return table;
  }

  /** Warns once of a line, though its file may be opened twice. */
  #warn(name: string, line: number, doubt: string): void {
    const lines = this.#warnedLines.get(name) ?? new Set();
    if (lines.has(line) || lines.size === MAX_WARNINGS) return;
    this.#warnedLines.set(name, lines.add(line));
    const last = lines.size === MAX_WARNINGS ? ". Later lines like it get no warning" : "";
    this.#log.warn(`${atLine(name, line)}: ${doubt}${last}`);
  }

  async #release(file: InputFile): Promise<void> {
    await this.#cleanUps.get(file)?.close();
  }
}
