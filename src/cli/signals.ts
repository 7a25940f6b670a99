import type { Run } from "../job/run.js";
import type { ExitNow } from "../task/context.js";
import { GeosluiceError } from "../util/errors.js";
import { SIGNAL_EXITS } from "./exit-codes.js";

/** The first signal stops the run in good order; the second exits at once. */
export function stopOnSignals(run: Run, exitNow: ExitNow): void {
  let signalled = false;
  for (const [name, exitCode] of Object.entries(SIGNAL_EXITS)) {
    process.on(name, () => {
      const reason = new GeosluiceError(`interrupted by ${name}`, exitCode);
      // A terminal that closes sends SIGHUP twice, and nobody is there to be impatient.
      if (signalled && name === "SIGHUP") return;
      if (signalled) exitNow(reason);
      signalled = true;
      run.log.warn("stopping once the requests in flight are back; interrupt again to leave at once");
      run.stop(reason);
    });
  }
}
