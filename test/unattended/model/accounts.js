// The third rule. It knows which answers the manual says are kept, and objects when one of them is paid for again.
import assert from "node:assert/strict";
import { filesOf, servicesOf } from "./commands.js";

const SAYS_SAVED = /(?:Finished work is saved|The answers stay) in (the cache|\S+?)[;,] (only for the same key)?/;
const SAYS_UNSAVED = /The last answers could not be saved/;

export class Accounts {
  #job;
  #journals;
  #cache = new Set();

  constructor(job) {
    this.#job = job;
    this.#journals = Array.from({ length: job.shards }, () => new Map());
  }

  /** Where the answer to this query is kept, if anywhere. */
  placeOf(item, { shard, rows, token }) {
    const key = this.#keyOf(item, rows);
    if (this.#journals[shard].has(key)) return "the journal";
    return this.#cache.has(this.#cacheKey(key, token)) ? "the cache" : undefined;
  }

  isKept(query, run) {
    return this.placeOf({ service: servicesOf(this.#job)[0], query }, run) !== undefined;
  }

  /** Checks what the run paid for and what it said of that, and then enters it. */
  enter(run) {
    const paid = new Map();
    for (const item of run.paid) {
      const name = `${item.service} was paid for "${item.text}"`;
      const isNeeded = run.rows.some(({ query, earlier }) => query === item.query && !earlier);
      assert.ok(isNeeded, `${name}, which no row needs`);
      const key = this.#keyOf(item, run.rows);
      assert.ok(!paid.has(key), `${name} twice in one run`);
      const place = this.placeOf(item, run);
      assert.ok(!place, `${name} again, though the answer should be in ${place}`);
      paid.set(key, item);
    }
    const admitsLoss = SAYS_UNSAVED.test(run.result.stderr);
    assert.ok(!admitsLoss || run.diskBlocks !== undefined, "answers were not saved, though the disk had room");
    this.#checkClaim(run);
    if (admitsLoss || run.mayLoseAnswers) return;
    for (const [key, item] of paid) {
      if (!this.#job.redirected) this.#journals[run.shard].set(key, item);
      // Beside a journal, it may be the cache that finds the disk full.
      if (this.#job.redirected || run.diskBlocks === undefined) this.#addToCache(key, item, run.token);
    }
  }

  /** The job is done, so its journal may go. What it took from there is in the cache. */
  close({ shard, rows, token, result }) {
    for (const [key, item] of this.#journals[shard]) {
      const wasUsed = rows.some(({ query, earlier }) => query === item.query && !earlier);
      if (wasUsed && !result.signal) this.#addToCache(key, item, token);
    }
    this.#journals[shard].clear();
  }

  /** The later runs show whether the answers are really there. */
  #checkClaim({ result, after, shard, troubles }) {
    const [claim, place, caveat] = SAYS_SAVED.exec(result.stderr) ?? [];
    if (!claim) return;
    if (place !== "the cache") {
      const { journal } = filesOf(this.#job, shard);
      assert.ok(place.endsWith(journal) && after.has(journal), `"${claim}" names no journal that is there`);
      return;
    }
    assert.ok(this.#job.cache, `"${claim}", but there is none`);
    const needsOtherToken = troubles.has("refused") && !this.#job.command.hasProviders;
    assert.ok(!needsOtherToken || caveat, `"${claim}", but under a token that no longer works`);
  }

  #addToCache(key, { fate }, token) {
    if (this.#job.cache && fate !== "rejected") this.#cache.add(this.#cacheKey(key, token));
  }

  /** In the cache of `enrich`, two tokens never share an answer. */
  #cacheKey(key, token) {
    return this.#job.command.hasProviders ? key : `${key} ${token}`;
  }

  /** `map` finds an answer again only in a chunk that has the same place and the same rows. */
  #keyOf({ service, query }, rows) {
    const { command, batchSize } = this.#job;
    if (!command.isMap) return `${service} ${query}`;
    const at = rows.findIndex((row) => row.query === query);
    const start = at - (at % batchSize);
    return JSON.stringify([query, start, rows.slice(start, start + batchSize)]);
  }
}
