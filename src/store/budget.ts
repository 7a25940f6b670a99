import type { Ask } from "../flow/outcome.js";
import { GeosluiceError } from "../util/errors.js";

/** Lets the first `most` look-ups through. They all finish; the run stops at the first row that needs one more. */
export function lookupBudget(
  max = Number.POSITIVE_INFINITY,
): <Query, Answer>(ask: Ask<Query, Answer>) => Ask<Query, Answer> {
  let left = max;
  const spent = new GeosluiceError(`stopped at --max-lookups ${max}`, "max_lookups");
  return (ask) => (query) => (left-- > 0 ? ask(query) : Promise.reject(spent));
}
