// Asks each question once: equal ones share a flight, and verdicts come from the shelves when they are there.
import { NO_EFFORT, type Result, type Usage, type Verdict } from "../flow/outcome.js";
import type { Entry, Store } from "./store.js";
import { decodeVerdict, encodeVerdict } from "./value.js";

export interface Shelf {
  store: Store;
  keeps: (verdict: Verdict<unknown>) => boolean;
}

interface Question {
  key: string;
  resolve: (value: string | undefined) => void;
  reject: (error: unknown) => void;
}

/** Well within the quarter of a second that a crash may cost. */
const SAVE_AFTER_MS = 100;
const LARGEST_BATCH = 1000;

export class Memory {
  readonly #shelves: Shelf[];
  readonly #usage: Usage;
  readonly #fail: (error: unknown) => void;
  /** What is on its way, or back but not yet on a shelf. */
  readonly #open = new Map<string, Promise<Result<unknown>>>();
  readonly #saving = new Set<Promise<void>>();
  #questions: Question[] = [];
  #unsaved: { entry: Entry; verdict: Verdict<unknown> }[] = [];
  #timer: NodeJS.Timeout | undefined;
  /** Some query ended in a fault, so it is worth asking again. */
  sawFault = false;

  /** `fail` hears of a shelf that cannot be written, since paying on would then be paying twice. */
  constructor(shelves: Shelf[], usage: Usage, fail: (error: unknown) => void) {
    this.#shelves = shelves;
    this.#usage = usage;
    this.#fail = fail;
  }

  once<Answer>(key: string, source: string, ask: () => Promise<Result<Answer>>): Promise<Result<Answer>> {
    const open = this.#open.get(key) as Promise<Result<Answer>> | undefined;
    if (open) return open.then(({ verdict }) => this.#known(verdict));
    const result = this.#recallOrAsk(key, source, ask);
    this.#open.set(key, result);
    return result;
  }

  get hasUnsaved(): boolean {
    return this.#unsaved.length > 0;
  }

  /** Shelves that are files are written before this returns its promise, which also waits for earlier saves. */
  async save(): Promise<void> {
    const saving: Promise<void> = this.#write().finally(() => this.#saving.delete(saving));
    await Promise.all(this.#saving.add(saving));
  }

  async #write(): Promise<void> {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    const unsaved = this.#unsaved;
    this.#unsaved = [];
    const writes = this.#shelves.map(async ({ store, keeps }) => {
      const entries = unsaved.filter(({ verdict }) => keeps(verdict)).map(({ entry }) => entry);
      if (entries.length > 0) await store.put(entries);
    });
    await Promise.all(writes).catch((error) => {
      // There may be room again by the time that the run ends.
      this.#unsaved.unshift(...unsaved);
      throw error;
    });
    for (const { entry } of unsaved) this.#open.delete(entry.key);
  }

  async #recallOrAsk<Answer>(key: string, source: string, ask: () => Promise<Result<Answer>>): Promise<Result<Answer>> {
    const value = await this.#recall(key);
    if (value !== undefined) {
      this.#open.delete(key);
      return this.#known(decodeVerdict(value));
    }
    let result: Result<Answer>;
    try {
      result = await ask();
    } catch (error) {
      this.#open.delete(key);
      throw error;
    }
    const { verdict } = result;
    this.sawFault ||= verdict.kind === "fault";
    const count = this.#unsaved.push({ entry: { key, source, value: encodeVerdict(verdict) }, verdict });
    if (count >= LARGEST_BATCH) this.save().catch(this.#fail);
    else this.#timer ??= setTimeout(() => this.save().catch(this.#fail), SAVE_AFTER_MS);
    return result;
  }

  #known<Answer>(verdict: Verdict<Answer>): Result<Answer> {
    this.#usage.cache_hits++;
    return { verdict, effort: KNOWN };
  }

  /** The questions of one bundle go to the shelves together, and are answered in their order. */
  #recall(key: string): Promise<string | undefined> {
    return new Promise((resolve, reject) => {
      if (this.#questions.push({ key, resolve, reject }) === 1) queueMicrotask(() => void this.#answerQuestions());
    });
  }

  async #answerQuestions(): Promise<void> {
    const questions = this.#questions;
    this.#questions = [];
    const found = new Map<string, string>();
    try {
      for (const { store } of this.#shelves) {
        const keys = questions.map(({ key }) => key).filter((key) => !found.has(key));
        const values = keys.length > 0 ? await store.get(keys) : [];
        for (const [index, value] of values.entries()) if (value !== undefined) found.set(keys[index] as string, value);
      }
      for (const { key, resolve } of questions) resolve(found.get(key));
    } catch (error) {
      this.#fail(error);
      for (const { reject } of questions) reject(error);
    }
  }
}

const KNOWN = { ...NO_EFFORT, cached: true };
