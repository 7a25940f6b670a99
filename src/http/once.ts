// For requests that may have side effects: one that may have reached the server is not sent again in this run.
import { EXIT, GeosluiceError } from "../util/errors.js";
import type { Fault, Outcome, Result } from "../flow/outcome.js";
import type { Request } from "./message.js";
import { wasCarriedOut } from "./redirect.js";

/** Sends the request until there is a verdict, and gives `review` the last word on each attempt. */
type Call<Answer> = (review: (outcome: Outcome<Answer>) => Outcome<Answer>) => Promise<Result<Answer>>;

/** These come before the first byte of a request. */
const NEVER_SENT =
  /ECONNREFUSED|ENOTFOUND|EAI_|CONNECT_TIMEOUT|connect E|UND_ERR_ABORTED|UND_ERR_PRX|CERT|VERSION_NUMBER/;
/** Each request to a service that is away costs a row, so after this many in a row the run stops. */
const MOST_LOST = 50;

function mayHaveArrived({ scope, code, reason }: Fault): boolean {
  return scope !== "unreachable" || (code === undefined && !NEVER_SENT.test(reason));
}

export function atMostOnce(name: string, stop: (reason: unknown) => void) {
  let lost = 0;
  return async <Answer>(request: Request, call: Call<Answer>): Promise<Result<Answer>> => {
    let fault: Fault | undefined;
    const result = await call((outcome) => {
      if (outcome.kind === "answer" || outcome.kind === "rejected") lost = 0;
      if (outcome.kind !== "fault" && outcome.kind !== "throttled") return outcome;
      if (!wasCarriedOut(request) && !(outcome.kind === "fault" && mayHaveArrived(outcome))) return outcome;
      const reason = `${outcome.reason}; a ${request.method} is not sent again without --retries`;
      fault = { ...outcome, kind: "fault", reason };
      if ((fault.scope || fault.code === undefined) && ++lost === MOST_LOST) {
        stop(new GeosluiceError(`${name} failed ${MOST_LOST} requests in a row: ${reason}`, EXIT.later));
      }
      // The service would send a fault again during an outage, whatever the retries. A rejection is final.
      return { kind: "rejected", reason, pauseMs: outcome.pauseMs };
    });
    return fault ? { ...result, verdict: fault } : result;
  };
}
