// For requests that may have side effects: one that may have taken effect is not sent again in this run.

import type { CallResult, Fault, Outcome } from "../flow/outcome.js";
import { isRefused } from "../flow/refusals.js";
import { GeosluiceError } from "../util/errors.js";
import type { Request } from "./message.js";

/** Sends the request until its outcome is final, passing each attempt's outcome through `review`. */
type Call<Answer> = (review: (outcome: Outcome<Answer>) => Outcome<Answer>) => Promise<CallResult<Answer>>;

/** Each request to a service that is down costs a row, so after this many in a row the run stops. */
const MAX_LOST_IN_A_ROW = 50;

export function atMostOnce(name: string, stop: (reason: unknown) => void) {
  let lost = 0;
  return async <Answer>({ method }: Request, call: Call<Answer>): Promise<CallResult<Answer>> => {
    let fault: Fault | undefined;
    const result = await call((outcome) => {
      if (outcome.kind === "answer" || outcome.kind === "rejected") lost = 0;
      if (!(outcome.kind === "fault" || isRefused(outcome)) || !outcome.mayHaveTakenEffect) return outcome;
      const reason = `${outcome.reason}; a ${method} is not sent again without --retries`;
      fault = {
        kind: "fault",
        reason,
        code: outcome.code,
        scope: outcome.kind === "fault" ? outcome.scope : undefined,
      };
      if ((fault.scope || fault.code === undefined) && ++lost === MAX_LOST_IN_A_ROW) {
        stop(new GeosluiceError(`${name} failed ${MAX_LOST_IN_A_ROW} requests in a row: ${reason}`, "unavailable"));
      }
      // `Service` resends a fault during an outage, whatever the retries, so it is told of a rejection.
      return {
        kind: "rejected",
        reason,
        pauseMs: outcome.pauseMs,
        doubt: outcome.doubt === "pace" ? "pace" : undefined,
      };
    });
    return fault ? { ...result, outcome: fault } : result;
  };
}
