// Notices when a service rejects every query in the same words, as it does for a mistyped option.
import type { Rejection } from "./outcome.js";

const SAME_TO_SAMPLE = 20;
export const SAME_TO_STOP = 100;

export class Rejections {
  readonly #hasOtherAnswers: () => boolean;
  #words: string | undefined;
  #count = 0;
  #isCleared = false;
  #held: ((isVoid: boolean) => void)[] = [];

  /** `hasOtherAnswers` says whether rows are answered without asking, so that only the hard ones may be left. */
  constructor(hasOtherAnswers: () => boolean) {
    this.#hasOtherAnswers = hasOtherAnswers;
  }

  /** The next queries should come from all over, since a file may just begin with bad rows. */
  get needsSample(): boolean {
    return !this.#isCleared && this.#count >= SAME_TO_SAMPLE;
  }

  get isTheRuns(): boolean {
    return !this.#isCleared && this.#count >= SAME_TO_STOP;
  }

  /** Holds a rejection back while it may be the run's, so that it is not stored. Resolves to whether it is void. */
  hold({ reason, code }: Rejection): boolean | Promise<boolean> {
    if (this.#isCleared) return false;
    // Words with digits in them are taken for a request's or a row's ID.
    const words = `${code} ${reason.replace(/[\w-]*\d[\w-]*/g, "")}`;
    this.#words ??= words;
    if (words !== this.#words || this.#hasOtherAnswers()) this.clear();
    if (this.#isCleared) return false;
    this.#count++;
    return new Promise((release) => this.#held.push(release));
  }

  /** The service tells queries apart, so each rejection is its row's. */
  clear(): void {
    this.#isCleared = true;
    this.release(false);
  }

  release(isVoid: boolean): void {
    if (this.#held.length > 0) for (const release of this.#held.splice(0)) release(isVoid || this.isTheRuns);
  }
}
