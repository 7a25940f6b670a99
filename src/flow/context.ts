import type { Defer } from "../util/cleanup.js";
import type { Log } from "../util/log.js";
import type { Secrets } from "../util/secrets.js";
import type { Usage } from "./outcome.js";
import type { Pool } from "./pool.js";

/** What all the services of one run share. */
export interface RunContext {
  pool: Pool;
  usage: Usage;
  log: Log;
  secrets: Secrets;
  /** Whether answers come from the journal of an earlier run, which may have had another key. */
  ledger?: { readonly isResuming: boolean };
  /** Aborted when the run stops. Nothing more is sent, but what is in flight still comes back. */
  signal: AbortSignal;
  /** Ends the run early, in good order. */
  stop: (reason: unknown) => void;
  /** Runs a clean-up when the run ends, however it ends. */
  defer: Defer;
}
