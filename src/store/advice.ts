// What a run tells the user about the answers that it reuses, keeps or does not keep.
import { formatDuration } from "../util/duration.js";
import { count } from "../util/numbers.js";
import type { EarlierAnswers, OwnAnswers } from "./journal.js";

export interface Saved {
  /** The journal's path, if it holds answers. */
  journal: string | undefined;
  /** Set if the job is done. `spare` counts the answers that the journal keeps for another job. */
  done: { own: OwnAnswers; spare: number } | undefined;
  cache?: string;
  cacheTtl?: number;
  hasOutputFile: boolean;
  /** Writing the last answers failed. */
  hasUnsaved: boolean;
  /** The command has `--cache`. */
  canCache: boolean;
  /** The cache's keys hold a credential, as a journal's never do. */
  cacheNeedsSameKey: boolean;
  lookups: number;
}

export function describeResuming(path: string, answers: EarlierAnswers): string {
  const [newest, oldest] = [answers.newest, answers.oldest].map((at) => formatDuration(Math.max(0, Date.now() - at)));
  const age = newest === oldest ? oldest : `${newest} to ${oldest}`;
  return `Resuming from ${path}: up to ${count(answers.count, "answer(s)")} to reuse, ${age} old`;
}

export function describeRenewal(path: string): string {
  return `The answers in ${path} were given under other credentials. If that changes what the service answers, remove the file and run again`;
}

export function describeSaved(saved: Saved, hasStopped: boolean): string | undefined {
  const { journal, done } = saved;
  if (!journal || !done) return describeOwn(saved, hasStopped);
  if (done.own === "reselect") return `The answers stay in ${journal} for a run with another --select.`;
  const own = describeOwn({ ...saved, journal: undefined }, hasStopped);
  if (done.spare === 0) return own;
  const spare = `${journal} stays, with ${count(done.spare, "answer(s)")} that this run did not need; remove it unless an unfinished job does.`;
  return own ? `${spare} ${own.replace("No answer", "No new answer")}` : spare;
}

function describeOwn(saved: Saved, hasStopped: boolean): string | undefined {
  const { journal, cache, cacheTtl, hasOutputFile, canCache, lookups } = saved;
  const kept = journal ?? (cache === undefined ? undefined : "the cache");
  const remedy = hasOutputFile ? "" : `; with -o FILE${canCache && !kept ? " or --cache" : ""} it would not`;
  if (saved.hasUnsaved) return `The last answers could not be saved, so a rerun pays for them again${remedy}.`;
  const lifetime = cacheTtl === undefined ? "" : ` for ${formatDuration(cacheTtl)} (--cache-ttl)`;
  if (hasStopped) {
    const caveat = !journal && saved.cacheNeedsSameKey ? ", only for the same key" : "";
    if (kept && cacheTtl !== 0)
      return `Finished work is saved in ${kept}${lifetime}${caveat}; run the same command to go on.`;
    return hasOutputFile && !kept ? undefined : `Nothing was saved, so a rerun pays again${remedy}.`;
  }
  if (lookups === 0 || cache !== undefined) return undefined;
  if (journal)
    return `The answers stay in ${journal}${lifetime}, so a rerun with the same -o does not pay for them again.`;
  if (!canCache) return undefined;
  return "No answer was kept, so a rerun pays again; with --cache FILE it would not.";
}
