// One request and its reply's bytes. undici's `request` would make a stream of each body, at twice the cost.
import type { Dispatcher } from "undici";
import type { Reply } from "./message.js";

export interface Received extends Omit<Reply, "text"> {
  wire: Buffer;
}

/** Lets a deadline cut off whichever transfer is under way. */
export interface Leash {
  cut?: (reason: Error) => void;
}

export function transfer(agent: Dispatcher, options: Dispatcher.DispatchOptions, leash: Leash): Promise<Received> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let status = 0;
    let headers: Reply["headers"] = {};
    let running: Dispatcher.DispatchController | undefined;
    let cutBy: Error | undefined;
    leash.cut = (reason) => {
      cutBy = reason;
      running?.abort(reason);
      // A request that still waits for its connection cannot be aborted until it has one.
      reject(reason);
    };
    agent.dispatch(options, {
      onRequestStart(controller) {
        running = controller;
        if (cutBy) controller.abort(cutBy);
      },
      onResponseStart(_, statusCode, received) {
        status = statusCode;
        headers = received;
      },
      onResponseData: (_, chunk) => void chunks.push(chunk),
      onResponseEnd: () =>
        resolve({ status, headers, wire: chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks) }),
      onResponseError: (_, error) => reject(error),
    });
  });
}
