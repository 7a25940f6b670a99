import type { Ask } from "../flow/outcome.js";
import { GeosluiceError } from "../util/errors.js";

/** `--max-lookups`. The first look-ups all finish, and the run stops at the first row that needs one more. */
export class Budget {
  #left: number;
  #leftForFailures: number;
  readonly #spent: GeosluiceError;

  constructor(max = Number.POSITIVE_INFINITY) {
    this.#left = max;
    this.#leftForFailures = Math.floor(max / 2);
    this.#spent = new GeosluiceError(`stopped at --max-lookups ${max}`, "max_lookups");
  }

  limit<Query, Answer>(ask: Ask<Query, Answer>): Ask<Query, Answer> {
    return (query, history) => (this.#left-- > 0 ? ask(query, history) : Promise.reject(this.#spent));
  }

  /** Queries that fail run after run get half of the budget at most, or the job would never get past them. */
  allowsRepeatedFailure(): boolean {
    return this.#leftForFailures-- > 0;
  }
}
