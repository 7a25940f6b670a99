// Calls a module's hooks and its function, and turns what they throw into messages that say where.

import { setImmediate as nextTurn } from "node:timers/promises";
import { withRetries } from "../flow/retry.js";
import { slots } from "../flow/slots.js";
import type { Settings } from "../options/types.js";
import { type Budget, OverBudgetError } from "../store/budget.js";
import type { InputRow } from "../table/row.js";
import type { Context } from "../task/context.js";
import { atLine, GeosluiceError } from "../util/errors.js";
import { type CallerOptions, type CallSite, callUser, describeThrown } from "./caller.js";
import { createHttp, HttpFailure } from "./http.js";
import type { ChunkScope } from "./http-journal.js";
import { isMistake, oneRowHint, quoteLine } from "./mistakes.js";
import type { Mode } from "./mode.js";
import type { UserModule } from "./module.js";
import { InvalidOutputError } from "./schema.js";
import type { Subjects } from "./subjects.js";
import type { BundleContext, SetupContext } from "./types.js";

export type BundleInfo = Omit<BundleContext, keyof SetupContext>;

export interface RowChunk {
  chunkIndex: number;
  inputRange: BundleInfo["inputRange"];
  rows: InputRow[];
  subjects: Subjects | undefined;
}

/** What a chunk yielded, as JSON texts, or why it failed. */
export type ChunkResult = { texts: string[] } | { error: string };

export type RunnerOptions = Omit<CallerOptions, "log"> & Settings<"map">;

/** Running the chunk again would not help after these. */
const FINAL_ERRORS = [InvalidOutputError, HttpFailure, OverBudgetError];

export class ModuleRunner {
  readonly #module: UserModule;
  readonly #mode: Mode;
  readonly #options: CallerOptions & Settings<"map">;
  readonly #context: Context;
  readonly #inSlot: ReturnType<typeof slots>;
  readonly #http: ReturnType<typeof createHttp>;

  constructor(module: UserModule, mode: Mode, options: RunnerOptions, context: Context, budget: Budget) {
    this.#module = module;
    this.#mode = mode;
    this.#options = { ...options, log: context.log };
    this.#context = context;
    this.#inSlot = slots(context.pool);
    this.#http = createHttp(options, context, budget);
  }

  /** Returns the rows that `finishBundle` yields. */
  async hook(name: "setup" | "startBundle" | "finishBundle" | "teardown", bundle?: BundleInfo): Promise<string[]> {
    const hook = this.#module[name] as ((context: object) => unknown) | undefined;
    if (!hook) return [];
    const { signal } = this.#context;
    const { bundleIndex, inputRange } = bundle ?? {};
    const site = this.#site(bundle ? `${name} of bundle ${bundleIndex}` : name, { bundleIndex, inputRange });
    try {
      return await callUser(
        async (context) => {
          const result = await hook(context(bundle));
          if (name !== "finishBundle" || !isIterable(result)) return [];
          const texts = await this.#collect(result);
          if (texts.length > 0 && this.#mode.onePerRow)
            throw new InvalidOutputError("it may yield rows only in table mode");
          return texts;
        },
        site,
        this.#http()(),
        signal,
        this.#options,
      );
    } catch (error) {
      signal.throwIfAborted();
      const line = isMistake(error) ? quoteLine(error) : "";
      throw new GeosluiceError(`${site.label} failed: ${describeThrown(error)}${line}`, "failed");
    }
  }

  /** `before` runs in the chunk's slot, and what that throws stops the run. */
  async chunk({ rows, subjects, ...place }: RowChunk, bundle: BundleInfo, before: () => unknown): Promise<ChunkResult> {
    const { signal, log } = this.#context;
    const site = this.#site(`chunk ${place.chunkIndex}`, place);
    let scope: ChunkScope = { rows, subjects };
    let fetcher = this.#http(scope);
    const call = async (): Promise<string[]> => {
      const values = rows.map((row) => this.#mode.valueOf(row));
      const called = callUser(
        async (context) => this.#collect(await this.#module.default(context({ ...bundle, ...place, values }))),
        site,
        fetcher(),
        signal,
        this.#options,
      );
      await Promise.allSettled([called]);
      if (!scope.isMisled) return called;
      scope = { rows, subjects, isExact: true };
      fetcher = this.#http(scope);
      return call();
    };
    const attempt = async (): Promise<string[]> => {
      await before();
      // Yields to the event loop, or a function that never awaits would block signals and journal writes.
      await nextTurn();
      const texts = await call();
      if (!this.#mode.onePerRow || texts.length === rows.length) return texts;
      throw new InvalidOutputError(
        `it gave ${texts.length} values for ${rows.length} rows; yield one for each, null if need be`,
      );
    };
    const tryOnce = async (number: number): Promise<ChunkResult | undefined> => {
      try {
        return { texts: await this.#inSlot(attempt) };
      } catch (error) {
        if (signal.aborted || error instanceof GeosluiceError) throw error;
        const message = `${site.label} failed: ${describeThrown(error)}`;
        const final = FINAL_ERRORS.some((kind) => error instanceof kind) || isMistake(error) || number > retries;
        if (final) return { error: `${message}${linesOf(rows)}${this.#explain(error)}` };
        log.warn(`${message}; trying again`, site.details);
        return undefined;
      }
    };
    const { retries } = this.#options;
    return (await withRetries(tryOnce, (result) => !result, { retries, signal })) as ChunkResult;
  }

  /** The lines to show below the error of a chunk. */
  #explain(error: unknown): string {
    const hint = oneRowHint(this.#module.default);
    if (isMistake(error)) return quoteLine(error) + hint;
    return error instanceof InvalidOutputError ? hint : "";
  }

  async #collect(yielded: unknown): Promise<string[]> {
    if (!isIterable(yielded)) throw new InvalidOutputError("it neither yielded nor returned an array");
    const texts: string[] = [];
    for await (const item of yielded) texts.push(this.#encode(item));
    return texts;
  }

  #encode(item: unknown): string {
    if (isContext(item)) throw new InvalidOutputError("it yielded its own argument, which is no row");
    try {
      return this.#mode.encode(item);
    } catch (error) {
      throw new InvalidOutputError((error as Error).message);
    }
  }

  #site(name: string, place: Partial<Omit<RowChunk, "rows"> & BundleInfo>): CallSite {
    const { partitionIndex } = this.#options;
    const { inputRange } = place;
    const rows = inputRange ? `, rows ${inputRange.start}-${inputRange.end - 1}` : "";
    return { label: `partition ${partitionIndex}, ${name}${rows}`, details: { partitionIndex, ...place } };
  }
}

function isIterable(value: unknown): value is AsyncIterable<unknown> | Iterable<unknown> {
  return typeof value === "object" && value !== null && (Symbol.asyncIterator in value || Symbol.iterator in value);
}

function isContext(value: unknown): boolean {
  return typeof (value as Partial<SetupContext> | null)?.http === "function" && "chunkIndex" in (value as object);
}

function linesOf(rows: InputRow[]): string {
  const [first] = rows;
  return first ? `. The chunk starts at ${atLine(first.file, first.line)}` : "";
}
