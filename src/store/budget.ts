import { EXIT, GeosluiceError } from "../util/errors.js";
import type { Ask } from "../flow/outcome.js";

/** Lets the first `most` look-ups through. They all finish; the run stops at the first row that needs one more. */
export function budget(
  most = Number.POSITIVE_INFINITY,
): <Query, Answer>(ask: Ask<Query, Answer>) => Ask<Query, Answer> {
  let left = most;
  const spent = new GeosluiceError(`stopped at --max-lookups ${most}`, EXIT.later);
  return (ask) => (query) => (left-- > 0 ? ask(query) : Promise.reject(spent));
}
