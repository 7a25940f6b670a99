import pRetry from "p-retry";

const BACKOFF = { minTimeout: 250, factor: 2, maxTimeout: 30_000, randomize: true } as const;
const RETRY = new Error("the attempt failed");

/**
 * Repeats `attempt` with backoff while `shouldRetry` holds for its result, and returns the last result.
 * An error that it throws, or an abort during a backoff, ends the retrying and is thrown on.
 */
export async function withRetries<Result>(
  attempt: (attemptNumber: number) => Promise<Result>,
  shouldRetry: (result: Result) => boolean,
  { retries, signal }: { retries: number; signal: AbortSignal },
): Promise<Result> {
  // The first attempt nearly always succeeds, so it runs without p-retry's cost.
  let result = await attempt(1);
  if (!shouldRetry(result)) return result;
  const again = async (number: number): Promise<void> => {
    if (number > 1) result = await attempt(number);
    if (shouldRetry(result)) throw RETRY;
  };
  await pRetry(again, { ...BACKOFF, retries, signal, shouldRetry: ({ error }) => error === RETRY }).catch((error) => {
    // p-retry throws for a success that comes after an abort, but that result is paid for.
    if (error !== RETRY && shouldRetry(result)) throw error;
  });
  return result;
}
