// One request and its reply's bytes. undici's `request` would make a stream of each body, at twice the cost.
import type { Dispatcher } from "undici";
import type { Reply } from "./message.js";

export interface Received extends Omit<Reply, "text"> {
  wire: Buffer;
}

/** Shared by an attempt's transfers, of which a redirect makes several. */
export interface TransferHandle {
  /** Cuts off the transfer that is under way. */
  abort?: (reason: Error) => void;
  /** The latest request got a connection, so the server may have seen it. */
  sent?: boolean;
  /** The server acted on an earlier request, and redirected to the result. */
  carriedOut?: boolean;
}

const arrived: (() => void)[] = [];

/**
 * Replies that come in one turn of the event loop are handed on together. Each step then runs for all of them while its
 * code is in the processor's caches, which is much quicker than taking one reply at a time through every step.
 */
function withOtherReplies(handOn: () => void): void {
  if (arrived.push(handOn) > 1) return;
  setImmediate(() => {
    for (const next of arrived.splice(0)) next();
  });
}

export function transfer(
  agent: Dispatcher,
  options: Dispatcher.DispatchOptions,
  handle: TransferHandle,
): Promise<Received> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let status = 0;
    let headers: Reply["headers"] = {};
    let running: Dispatcher.DispatchController | undefined;
    let abortedBy: Error | undefined;
    handle.sent = false;
    handle.abort = (reason) => {
      abortedBy = reason;
      running?.abort(reason);
      // A request that still waits for its connection cannot be aborted until it has one.
      reject(reason);
    };
    agent.dispatch(options, {
      onRequestStart(controller) {
        running = controller;
        if (abortedBy) controller.abort(abortedBy);
        else handle.sent = true;
      },
      onResponseStart(_, statusCode, received) {
        status = statusCode;
        headers = received;
      },
      onResponseData: (_, chunk) => void chunks.push(chunk),
      onResponseEnd() {
        const wire = chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks);
        withOtherReplies(() => resolve({ status, headers, wire }));
      },
      onResponseError: (_, error) => reject(error),
    });
  });
}
