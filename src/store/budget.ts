import type { Ask } from "../flow/outcome.js";
import { GeosluiceError } from "../util/errors.js";
import type { Log } from "../util/log.js";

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

/** Counts one more look-up, and returns how many that makes. */
export type Counter = () => number | Promise<number>;

export function localCounter(): Counter {
  let count = 0;
  return () => ++count;
}

/** Fails the row that needed the look-up, and not the run. */
export class OverBudgetError extends Error {}

/** `--max-lookups` under an engine, whose processes may share the counter. A look-up is counted before it is paid for. */
export class JobBudget extends Budget {
  readonly #max: number;
  readonly #count: Counter;
  readonly #log: Log;
  #spent: OverBudgetError | undefined;

  constructor(max: number, count: Counter, log: Log) {
    super(max);
    this.#max = max;
    this.#count = count;
    this.#log = log;
  }

  override limit<Query, Answer>(ask: Ask<Query, Answer>): Ask<Query, Answer> {
    return async (query, history) => {
      if (!this.#spent && (await this.#count()) <= this.#max) return ask(query, history);
      const reason = `max_lookups=${this.#max} is spent`;
      if (!this.#spent) this.#log.warn(`${reason}, so the rows that need another look-up end in error`);
      this.#spent ??= new OverBudgetError(`not sent: ${reason}`);
      throw this.#spent;
    };
  }
}
