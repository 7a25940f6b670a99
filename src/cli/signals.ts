import { EXIT, GeosluiceError } from "../util/errors.js";
import type { Run } from "../job/run.js";

/** Saves what can be saved without waiting, reports, and ends the process. */
export type Leave = (reason: GeosluiceError) => never;

/** The first signal stops the run in good order; the second leaves at once. */
export function stopOnSignals(run: Run, leave: Leave): void {
  let signalled = false;
  for (const name of ["SIGINT", "SIGTERM"] as const) {
    process.on(name, () => {
      const reason = new GeosluiceError(`interrupted by ${name}`, EXIT[name]);
      if (signalled) leave(reason);
      signalled = true;
      run.log.warn("stopping once the requests in flight are back; interrupt again to leave at once");
      run.stop(reason);
    });
  }
}
