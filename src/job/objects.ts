// A run for the library: objects in, objects out.

import { optionsOf, resolveSettings } from "../options/resolve.js";
import type { RowCommand } from "../options/table.js";
import type { Settings } from "../options/types.js";
import { OriginalValue, toPlain } from "../table/plain.js";
import { columnsInterner, type InputRow, type Value } from "../table/row.js";
import type { Task } from "../task/task.js";
import { withTimeout } from "../util/duration.js";
import { GeosluiceError } from "../util/errors.js";
import { logByLevel } from "../util/log.js";
import { Secrets } from "../util/secrets.js";
import { closingEarly } from "./closing.js";
import type { Rows, RunControls } from "./library-types.js";
import { type JobSettings, type RowSource, Run } from "./run.js";

const MAX_CLOSE_WAIT_MS = 200;

export function runObjects<Command extends RowCommand, Out>(
  command: Command,
  objects: Rows<object>,
  options: RunControls,
  createTask: (settings: Settings<Command>) => Promise<Task>,
): AsyncGenerator<Out, void, undefined> {
  return closingEarly(
    (signal) => resultsOf<Command, Out>(command, objects, { ...options, signal }, createTask),
    async () => sourceOf(objects).close(),
    options.signal,
  );
}

async function* resultsOf<Command extends RowCommand, Out>(
  command: Command,
  objects: Rows<object>,
  { signal, log, ...values }: RunControls,
  createTask: (settings: Settings<Command>) => Promise<Task>,
): AsyncGenerator<Out, void, undefined> {
  const source = sourceOf(objects);
  try {
    const settings = resolveSettings(command, {}, { source: "options", values, fromLibrary: true });
    yield* runSource(command, source, settings as JobSettings, { signal, log }, () =>
      createTask(settings),
    ) as AsyncGenerator<Out>;
  } finally {
    await source.close();
  }
}

async function* runSource(
  command: RowCommand,
  source: ObjectSource,
  settings: JobSettings,
  { signal, log }: RunControls,
  createTask: () => Promise<Task>,
): AsyncGenerator<object> {
  const secrets = new Secrets();
  const reword = (text: string): string => withOptionNames(secrets.redactMessage(text), command);
  const ownLog = logByLevel((level) => (text: string) => log?.[level]?.(reword(text)));
  const run = new Run(settings, ownLog, secrets);
  signal?.addEventListener("abort", () => run.stop(signal.reason));
  try {
    const prepared = await run.prepare(source, await createTask());
    for await (const rows of await prepared.start()) {
      for (const row of rows) {
        signal?.throwIfAborted();
        yield Object.fromEntries(row.columns.map(({ name }, index) => [name, toPlain(row.values[index])]));
      }
    }
    await prepared.end();
    run.ledger.finish({ needsRerun: false, own: "last" });
  } catch (error) {
    if (error instanceof GeosluiceError && error !== source.thrown && error !== signal?.reason)
      error.message = reword(error.message);
    throw error;
  } finally {
    await run.close();
  }
}

/** Messages name flags, but a library caller knows `--min-precision` as `minPrecision`. */
function withOptionNames(message: string, command: RowCommand): string {
  return message.replace(/(?<![\w"-]|^Using )--([a-z-]+)/g, (text, flag) => {
    const option = optionsOf(command).find((known) => known.flag === flag && !known.cliOnly);
    if (!option) return text;
    return `\`${option.kind === "headers" ? flag : option.name}${option.default === true ? ": false" : ""}\``;
  });
}

interface ObjectSource extends RowSource {
  /** Closes the caller's iterator, as leaving a `for await` loop would. */
  close: () => Promise<void>;
  /** What that iterator threw, which is handed back as it is. */
  thrown?: unknown;
}

function sourceOf(objects: Rows<object>): ObjectSource {
  const live = Symbol.asyncIterator in objects;
  const iterator = live ? objects[Symbol.asyncIterator]() : objects[Symbol.iterator]();
  let state: "idle" | "reading" | "over" = "idle";
  const columnsOf = columnsInterner();
  let line = 0;
  const toRow = (object: object): InputRow => {
    line++;
    if (typeof object !== "object" || object === null) throw new GeosluiceError(`row ${line} is not an object`);
    const values = Object.values(object).map(toCell);
    return { columns: columnsOf(Object.keys(object)), values, file: "rows", line, size: 0 };
  };
  async function* rows(): AsyncGenerator<InputRow[]> {
    while (state === "idle") {
      state = "reading";
      const next = await (async () => iterator.next())().catch((error) => {
        state = "over";
        source.thrown = error;
        throw error;
      });
      if (next.done || state !== "reading") break;
      state = "idle";
      yield [toRow(await next.value)];
    }
    state = "over";
  }
  const close = async (): Promise<void> => {
    const was = state;
    state = "over";
    if (was === "over") return;
    const closing = (async () => iterator.return?.())().catch(() => {});
    // A generator closes only after its pending read, which may never end.
    await (was === "idle" ? closing : withTimeout(closing, MAX_CLOSE_WAIT_MS));
  };
  const source: ObjectSource = { headers: [], dynamicColumns: true, live, rows, close };
  return source;
}

function toCell(value: unknown): Value {
  const isScalar = value === null || /string|number|boolean|undefined/.test(typeof value);
  return isScalar ? (value as Value) : new OriginalValue(value);
}
