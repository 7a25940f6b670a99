import { EXIT, GeosluiceError } from "../errors.js";
import type { Run } from "../run.js";

/** The first signal stops the run in good order; the second leaves at once, after `leave`. */
export function stopOnSignals(run: Run, leave: () => void): void {
  let signalled = false;
  for (const name of ["SIGINT", "SIGTERM"] as const) {
    process.on(name, () => {
      if (signalled) {
        leave();
        process.exit(EXIT[name]);
      }
      signalled = true;
      run.log.warn("stopping once the requests in flight are back; interrupt again to leave at once");
      run.stop(new GeosluiceError(`interrupted by ${name}`, EXIT[name]));
    });
  }
}
