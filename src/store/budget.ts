import { EXIT, GeosluiceError } from "../errors.js";
import type { Payer } from "./ledger.js";

/** Lets the first `most` look-ups through. They all finish; the run stops at the first row that needs one more. */
export function budget(most = Number.POSITIVE_INFINITY): Payer {
  let left = most;
  const spent = new GeosluiceError(`stopped at --max-lookups ${most}`, EXIT.later);
  return (ask) => (query) => (left-- > 0 ? ask(query) : Promise.reject(spent));
}
