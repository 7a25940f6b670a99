// `map`: the user's function over chunks of rows.

import { setMaxListeners } from "node:events";
import type { FinalOutcome } from "../flow/outcome.js";
import type { Settings } from "../options/types.js";
import { Budget } from "../store/budget.js";
import { sameKeys } from "../store/keys.js";
import { isOneOf, mentionedNames } from "../table/columns.js";
import type { Context } from "../task/context.js";
import type { Task } from "../task/task.js";
import { CleanupStack } from "../util/cleanup.js";
import { GeosluiceError } from "../util/errors.js";
import { splitter } from "./bundles.js";
import { columnMode } from "./column-mode.js";
import { type Mode, withNulls } from "./mode.js";
import type { UserModule } from "./module.js";
import { type ChunkResult, ModuleRunner, type RunnerOptions } from "./runner.js";
import { parseSchema } from "./schema.js";
import { tableMode } from "./table-mode.js";

export interface ModuleSource {
  load: () => Promise<UserModule>;
  /** Changes when the code does. */
  fingerprint: () => unknown;
}

export function mapTask(settings: Settings<"map">, code: ModuleSource): Task {
  const { from, into, keep, batchSize, shard, partition = shard ?? { index: 0, count: 1 } } = settings;
  if (from !== undefined && into === undefined)
    throw new GeosluiceError("--from needs --into NAME, the column to fill");
  const params = Object.fromEntries(settings.param ?? []);
  const options = { ...settings, params, partitionIndex: partition.index, partitionCount: partition.count };
  return {
    hints: { isKnownHeader: isOneOf(mentionedNames(from, keep)) },
    async prepare(input, context) {
      const module = await code.load();
      const given = settings.schema ?? module.schema;
      const schema = given === undefined ? undefined : parseSchema(given, into);
      const plainMode =
        into === undefined
          ? tableMode(input.columns, schema, settings)
          : columnMode(input, schema, { ...settings, into });
      const mode = withNulls(plainMode, settings.null);
      const identity = [code.fingerprint(), params, from, into, schema, keep, partition];
      // The identity is stored, so a job without `--null` must keep the one that it had.
      if (settings.null !== undefined) identity.push(settings.null);
      const toOutcome = (answer: ChunkResult[]): FinalOutcome<ChunkResult[]> =>
        answer.every((result) => "texts" in result) ? { kind: "answer", answer } : { kind: "fault", reason: "" };
      const resume = await context.ledger.resumable("map", sameKeys(identity), toOutcome);
      setMaxListeners(0, context.signal);
      const runner = new ModuleRunner(module, mode, options, context, context.ledger.budget);

      const atomic = module.finishBundle !== undefined;
      const continueOnError = mode.onePerRow || settings.rejects !== undefined;
      const split = splitter({
        runner,
        mode,
        batchSize,
        atomic,
        continueOnError,
        resume,
        ledger: context.ledger,
        log: context.log,
        onLoss: input.onLoss,
      });
      return {
        columns: mode.columns,
        dynamicColumns: mode.dynamicColumns,
        rejectColumns: mode.onePerRow ? undefined : input.columns,
        reads: mode.reads,
        rowsPerCall: batchSize,
        setUp: () => runner.hook("setup"),
        tearDown: () => tearDown(module, mode, options, context),
        answersGoStale: true,
        split,
      };
    },
  };
}

/** The run may have stopped by now, so `teardown` gets a signal, a budget and connections of its own. */
async function tearDown(module: UserModule, mode: Mode, options: RunnerOptions, context: Context): Promise<void> {
  const cleanUps = new CleanupStack();
  const fresh = { ...context, defer: cleanUps.defer, signal: new AbortController().signal };
  const runner = new ModuleRunner(module, mode, options, fresh, new Budget(options.maxLookups));
  await runner.hook("teardown").finally(() => cleanUps.close());
}
