import type { Log, Usage } from "../flow/outcome.js";
import type { Pool } from "../flow/pool.js";
import type { Secrets } from "../util/secrets.js";
import type { Ledger } from "../store/ledger.js";

/** What a run lends to its task. */
export interface Context {
  pool: Pool;
  usage: Usage;
  log: Log;
  secrets: Secrets;
  ledger: Ledger;
  signal: AbortSignal;
  /** Ends the run early, in good order. */
  stop: (reason: unknown) => void;
  /** Runs when the run ends, however it ends; the latest first. */
  defer: (cleanUp: () => unknown) => void;
}
