// Calls a module's hooks and its function, and turns what they throw into messages that say where.
import { setImmediate as nextTurn } from "node:timers/promises";
import pRetry from "p-retry";
import type { Context } from "../task/context.js";
import { EXIT, GeosluiceError } from "../util/errors.js";
import { BACKOFF } from "../flow/service.js";
import { slots } from "../flow/slots.js";
import type { InputRow } from "../table/row.js";
import { type CallerOptions, callUser, describeThrown, type Site } from "./caller.js";
import { createHttp, HttpFailure, type HttpOptions } from "./http.js";
import type { Mode } from "./mode.js";
import type { UserModule } from "./module.js";
import { Misfit } from "./schema.js";
import type { BundleContext, SetupContext } from "./types.js";

export type Bundle = Omit<BundleContext, keyof SetupContext>;

export interface Chunk {
  chunkIndex: number;
  inputRange: Bundle["inputRange"];
  rows: InputRow[];
}

/** What a chunk yielded, as JSON texts, or why it failed. */
export type Yield = { texts: string[] } | { error: string };

export type CallsOptions = Omit<CallerOptions, "log"> & HttpOptions;

export class Calls {
  readonly #module: UserModule;
  readonly #mode: Mode;
  readonly #options: CallerOptions & HttpOptions;
  readonly #context: Context;
  readonly #inSlot: ReturnType<typeof slots>;
  readonly #http: ReturnType<typeof createHttp>;

  constructor(module: UserModule, mode: Mode, options: CallsOptions, context: Context) {
    this.#module = module;
    this.#mode = mode;
    this.#options = { ...options, log: context.log };
    this.#context = context;
    this.#inSlot = slots(context.pool);
    this.#http = createHttp(options, context);
  }

  /** Returns the rows that `finishBundle` yields. */
  async hook(name: "setup" | "startBundle" | "finishBundle" | "teardown", bundle?: Bundle): Promise<string[]> {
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
          if (texts.length > 0 && this.#mode.oneForEach) throw new Misfit("it may yield rows only in table mode");
          return texts;
        },
        site,
        this.#http()(),
        signal,
        this.#options,
      );
    } catch (error) {
      signal.throwIfAborted();
      throw new GeosluiceError(`${site.label} failed: ${describeThrown(error)}`, EXIT.rowsFailed);
    }
  }

  /** `before` runs in the chunk's slot, and what it throws stops the run. */
  async chunk({ rows, ...place }: Chunk, bundle: Bundle, before: () => unknown): Promise<Yield> {
    const { signal, log } = this.#context;
    const site = this.#site(`chunk ${place.chunkIndex}`, place);
    const fetcher = this.#http();
    const attempt = async (): Promise<string[]> => {
      await before();
      // Functions that never wait would otherwise keep signals and the journal waiting.
      await nextTurn();
      const values = rows.map((row) => this.#mode.valueOf(row));
      const texts = await callUser(
        async (context) => this.#collect(await this.#module.default(context({ ...bundle, ...place, values }))),
        site,
        fetcher(),
        signal,
        this.#options,
      );
      if (!this.#mode.oneForEach || texts.length === rows.length) return texts;
      throw new Misfit(`it gave ${texts.length} values for ${rows.length} rows; yield one for each, null if need be`);
    };
    let result: Yield | undefined;
    const settle = async (number: number): Promise<void> => {
      try {
        result = { texts: await this.#inSlot(attempt) };
      } catch (error) {
        if (signal.aborted || error instanceof GeosluiceError) throw error;
        const message = `${site.label} failed: ${describeThrown(error)}`;
        if (error instanceof Misfit || error instanceof HttpFailure || number > this.#options.retries) {
          result = { error: `${message}${linesOf(rows)}` };
          return;
        }
        log.warn(`${message}; trying again`, site.details);
        // p-retry gives up on a TypeError.
        throw new Error(message);
      }
    };
    const shouldRetry = ({ error }: { error: Error }): boolean => !(error instanceof GeosluiceError);
    await pRetry(settle, { ...BACKOFF, retries: this.#options.retries, signal, shouldRetry }).catch((error) => {
      // p-retry drops a success that comes after an abort, but the journal wants it.
      if (!result) throw error;
    });
    return result as Yield;
  }

  async #collect(yielded: unknown): Promise<string[]> {
    if (!isIterable(yielded)) throw new Misfit("it neither yielded nor returned an array");
    const texts: string[] = [];
    for await (const item of yielded) texts.push(this.#encode(item));
    return texts;
  }

  #encode(item: unknown): string {
    try {
      return this.#mode.encode(item);
    } catch (error) {
      throw new Misfit((error as Error).message);
    }
  }

  #site(name: string, place: Partial<Omit<Chunk, "rows"> & Bundle>): Site {
    const { partitionIndex } = this.#options;
    const { inputRange } = place;
    const rows = inputRange ? `, rows ${inputRange.start}-${inputRange.end - 1}` : "";
    return { label: `partition ${partitionIndex}, ${name}${rows}`, details: { partitionIndex, ...place } };
  }
}

function isIterable(value: unknown): value is AsyncIterable<unknown> | Iterable<unknown> {
  return typeof value === "object" && value !== null && (Symbol.asyncIterator in value || Symbol.iterator in value);
}

function linesOf(rows: InputRow[]): string {
  const [first] = rows;
  return first ? `. The chunk starts at ${first.file}, line ${first.line}` : "";
}
