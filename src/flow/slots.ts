import Denque from "denque";
import type { Pool } from "./pool.js";

/** Runs jobs that need no pacing in the pool's slots, first come first served. */
export function slots(pool: Pool): <Value>(job: () => Promise<Value>) => Promise<Value> {
  const waiting = new Denque<() => void>();
  const take = (): void => {
    while (pool.hasRoom && !waiting.isEmpty()) {
      pool.take();
      waiting.shift()?.();
    }
  };
  pool.join({ take, backlog: () => waiting.length });
  return async (job) => {
    await new Promise<void>((admit) => {
      waiting.push(admit);
      take();
    });
    try {
      return await job();
    } finally {
      pool.release();
    }
  };
}
