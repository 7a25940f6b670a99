import type { RunContext } from "../flow/context.js";
import type { Ledger } from "../store/ledger.js";
import type { GeosluiceError } from "../util/errors.js";

/** What a run gives to its task. */
export interface Context extends RunContext {
  ledger: Ledger;
}

/** Saves what can be saved without waiting, reports, and ends the process. */
export type ExitNow = (reason: GeosluiceError) => never;
