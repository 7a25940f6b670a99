// `map`: the user's function over chunks of rows.
import { setMaxListeners } from "node:events";
import type { Context } from "../task/context.js";
import { GeosluiceError } from "../util/errors.js";
import { mentionedNames } from "../table/columns.js";
import type { Part } from "../job/shard.js";
import type { Task } from "../task/task.js";
import { splitter } from "./bundles.js";
import { Calls, type CallsOptions, type Yield } from "./calls.js";
import { columnMode } from "./column-mode.js";
import type { HttpOptions } from "./http.js";
import type { Mode, ModeOptions } from "./mode.js";
import type { UserModule } from "./module.js";
import { parseSchema } from "./schema.js";
import { tableMode } from "./table-mode.js";

export interface MapSettings extends ModeOptions, HttpOptions {
  schema?: string;
  batchSize: number;
  param?: [string, string][];
  rejects?: string;
  shard?: Part;
  /** Of an input that an engine has cut up already. */
  partition?: Part;
  dryRun?: boolean;
}

export interface Code {
  load: () => Promise<UserModule>;
  /** Changes when the code does. */
  fingerprint: () => unknown;
}

export function mapTask(settings: MapSettings, code: Code): Task {
  const { from, into, keep, batchSize, shard, partition = shard ?? { index: 0, count: 1 } } = settings;
  if (from !== undefined && into === undefined)
    throw new GeosluiceError("--from needs --into NAME, the column to fill");
  const params = Object.fromEntries(settings.param ?? []);
  const options = { ...settings, params, partitionIndex: partition.index, partitionCount: partition.count };
  const names = mentionedNames(from, keep);
  return {
    hints: { wants: (name) => names.includes(name.trim().toLowerCase()) },
    async prepare(input, context) {
      const module = await code.load();
      const given = settings.schema ?? module.schema;
      const schema = given === undefined ? undefined : parseSchema(given, into);
      const mode =
        into === undefined
          ? tableMode(input.shape, schema, settings)
          : columnMode(input, schema, { ...settings, into });
      const identity = [code.fingerprint(), params, from, into, schema, keep, partition];
      const finished = (results: Yield[]): boolean => results.every((result) => "texts" in result);
      const resume = await context.ledger.resumable("map", identity, finished);
      setMaxListeners(0, context.signal);
      const calls = new Calls(module, mode, options, context);
      if (!settings.dryRun) {
        context.defer(() => tearDown(module, mode, options, context));
        await calls.hook("setup");
      }
      const whole = module.finishBundle !== undefined;
      const goesOn = mode.oneForEach || settings.rejects !== undefined;
      const split = splitter({ calls, mode, batchSize, whole, goesOn, resume, log: context.log });
      return {
        shape: mode.shape,
        open: mode.open,
        unfit: mode.oneForEach ? undefined : input.shape,
        reads: mode.reads,
        rowsInCall: batchSize,
        split,
      };
    },
  };
}

/** The run has stopped by now, so `teardown` gets a signal and connections of its own. */
async function tearDown(module: UserModule, mode: Mode, options: CallsOptions, context: Context): Promise<void> {
  const cleanUps: (() => unknown)[] = [];
  const defer = (cleanUp: () => unknown): void => void cleanUps.push(cleanUp);
  const afresh = { ...context, defer, signal: new AbortController().signal };
  try {
    await new Calls(module, mode, options, afresh).hook("teardown");
  } finally {
    await Promise.all(cleanUps.map((cleanUp) => cleanUp()));
  }
}
