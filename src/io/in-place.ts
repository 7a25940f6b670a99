// When `-o` names an input, that file is replaced only by an output that holds all of it.

import { statSync } from "node:fs";
import type { ReadOptions } from "../formats/format.js";
import type { RowCommand } from "../options/table.js";
import type { Settings } from "../options/types.js";
import { type Columns, memoizeByColumns, type OutputRow } from "../table/row.js";
import { atLine, type ErrorKind, GeosluiceError } from "../util/errors.js";
import { SILENT_LOG } from "../util/log.js";
import type { Target } from "./destination.js";
import { Input } from "./input.js";
import { partialPath } from "./side-files.js";

/** A set of the column names that a stream of rows has shown. */
class SeenNames extends Set<string> {
  readonly note = memoizeByColumns((columns) => columns.map(({ name }) => this.add(name)));
}

export class InPlaceGuard {
  readonly #input: Input;
  readonly #target: Required<Target>;
  readonly #inputNames = new SeenNames();
  readonly #writtenNames = new SeenNames();
  #rowsWritten = 0;
  #failedRow: OutputRow | undefined;
  #loss: string | undefined;

  private constructor(input: Input, target: Required<Target>) {
    this.#input = input;
    this.#target = target;
  }

  /** Undefined unless the target is one of the inputs. */
  static of(input: Input, { name, file, stats }: Target): InPlaceGuard | undefined {
    if (name === undefined || file === undefined || stats === undefined) return undefined;
    const isInput = input.files.some((one) => one.stats.ino === stats.ino && one.stats.dev === stats.dev);
    return isInput ? new InPlaceGuard(input, { name, file, stats }) : undefined;
  }

  /** Reads the file once through, so that what the reader or the options would drop is refused before anything is paid for. */
  async checkBeforeRun(
    options: Settings<RowCommand> & ReadOptions,
    planned: Columns,
    signal: AbortSignal,
  ): Promise<void> {
    const { name } = this.#target;
    const refuse = (loss: string, remedy = "write to another file"): never => {
      throw new GeosluiceError(`${name} is also an input, and ${loss}; ${remedy}`);
    };
    const takesSomeRows = { "--limit": options.limit, "--shard": options.shard, "--rejects": options.rejects };
    for (const [flag, value] of Object.entries(takesSomeRows)) {
      if (value !== undefined) refuse(`${flag} would drop a part of it`);
    }
    const scan = new Input([name], options, SILENT_LOG);
    try {
      await scan.readHeaders();
      for (const header of scan.headers) this.#inputNames.note(header);
      for await (const rows of scan.rows()) {
        signal.throwIfAborted();
        if (scan.passedOver) break;
        for (const { columns, problem } of rows) {
          if (problem)
            refuse(`a row of it cannot be read: ${problem.slice(0, 300)}`, "mend it, or write to another file");
          this.#inputNames.note(columns);
        }
      }
    } finally {
      await scan.close();
    }
    if (scan.passedOver) refuse(`replacing it would drop ${scan.passedOver}`);
    const dropped = options.keep !== undefined && this.#firstMissing(new Set(planned.map((column) => column.name)));
    if (dropped) refuse(`--keep would drop its column "${dropped}"`);
  }

  readonly noteLoss = (why: string): void => {
    this.#loss ??= why;
  };

  noteColumns(columns: Columns): void {
    this.#writtenNames.note(columns);
  }

  noteRows(rows: OutputRow[]): void {
    for (const row of rows) {
      if (row.needsInput) this.#failedRow ??= row;
      if (row.rejectOnly) continue;
      this.#rowsWritten++;
      this.#writtenNames.note(row.columns);
    }
  }

  /** Called when the output is whole, at the last moment before it replaces the input. */
  checkBeforeReplacing(failure?: GeosluiceError): void {
    const { name, file, stats: before } = this.#target;
    const leave = (why: string, kind?: ErrorKind): never => {
      throw new GeosluiceError(
        `${name} is also an input, and ${why}. It is left as it is, and the output is in ${partialPath(file)}`,
        kind,
      );
    };
    if (failure) leave(failure.message, failure.kind);
    const failed = this.#failedRow;
    if (failed) leave(`the chunk at ${atLine(failed.file, failed.line)} failed`, "failed");
    if (this.#rowsWritten < this.#input.rowsRead || this.#firstMissing(this.#writtenNames) !== undefined) {
      leave("the output lacks rows or columns of it");
    }
    if (this.#loss) leave(this.#loss);
    const now = statSync(file, { throwIfNoEntry: false });
    if (now && (now.ino !== before.ino || now.size !== before.size || now.mtimeMs !== before.mtimeMs)) {
      leave("it changed during the run");
    }
  }

  #firstMissing(written: Set<string>): string | undefined {
    return [...this.#inputNames].find((name) => !written.has(name));
  }
}
