// Objects in, the run, objects out.
import type { Command } from "commander";
import { applyOptions } from "../options/config.js";
import type { Context } from "../task/context.js";
import { GeosluiceError } from "../util/errors.js";
import { LOG_LEVELS } from "../cli/log.js";
import { type RowSource, Run, type RunOptions } from "./run.js";
import { Secrets } from "../util/secrets.js";
import { Held, toObject } from "../table/plain.js";
import { type InputRow, shapeMaker, type Value } from "../table/row.js";
import type { Task } from "../task/task.js";
import type { FlowOptions, Rows } from "./library-types.js";

/** The flags that are about files, terminals or exit codes. */
const COMMAND_LINE_ONLY =
  /^(format|delimiter|encoding|skipLines|sheet|output|to|formulaGuard|excel|rejects|partition.*|shard|marks|describe|overrides|on|quiet|log[A-Z].*|summary|minMatch|config|dryRun|fn)$/;

/** The command checks the options, so that they mean just what its flags do. */
export async function* runRows<Settings, Out>(
  rows: Rows<object>,
  command: Command,
  { signal, log, ...options }: Pick<FlowOptions, "signal" | "log">,
  createTask: (settings: Settings) => Task | Promise<Task>,
): AsyncGenerator<Out, void, undefined> {
  const foreign = Object.keys(options).find((name) => COMMAND_LINE_ONLY.test(name));
  if (foreign) throw new GeosluiceError(`options: "${foreign}" is for the command line alone`);
  applyOptions(command, options, "options");
  signal?.throwIfAborted();
  const secrets = new Secrets();
  const levels = LOG_LEVELS.map((level) => [level, (text: string) => log?.[level]?.(secrets.redactMessage(text))]);
  const run = new Run(command.opts<RunOptions>(), Object.fromEntries(levels) as Context["log"], secrets);
  const abort = (): void => run.stop(signal?.reason);
  signal?.addEventListener("abort", abort);
  try {
    const started = await run.start(sourceOf(rows), await createTask(command.opts() as Settings));
    for await (const finished of started.rows) {
      for (const row of finished) {
        signal?.throwIfAborted();
        yield toObject(row) as Out;
      }
    }
    run.ledger.finish(true);
  } finally {
    signal?.removeEventListener("abort", abort);
    await run.close();
  }
}

function sourceOf(objects: Rows<object>): RowSource {
  const shapeOf = shapeMaker();
  let line = 0;
  const toRow = (object: object): InputRow => {
    line++;
    if (typeof object !== "object" || object === null) throw new GeosluiceError(`row ${line} is not an object`);
    const values = Object.values(object).map(toValue);
    return { shape: shapeOf(Object.keys(object)), values, file: "rows", line, size: 0 };
  };
  async function* rows(): AsyncGenerator<InputRow[]> {
    for await (const object of objects) yield [toRow(object)];
  }
  return { headers: [], open: true, live: Symbol.asyncIterator in objects, rows };
}

function toValue(value: unknown): Value {
  return value === null || /string|number|boolean|undefined/.test(typeof value) ? (value as Value) : new Held(value);
}
