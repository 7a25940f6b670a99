// Plays one job as its user would: runs it into each mishap, and then again and again until it is done.
import assert from "node:assert/strict";
import { existsSync, renameSync, rmSync } from "node:fs";
import { folder } from "../../support/cli.js";
import { run as runWarm } from "../../support/warm.js";
import { Accounts } from "./accounts.js";
import { argumentsOf, filesOf, servicesOf } from "./commands.js";
import { snapshot } from "./disk.js";
import { dice } from "./draw.js";
import { checkEnding, checkSecrecy, summaryOf } from "./endings.js";
import { MISHAPS } from "./mishaps.js";
import { checkFiles, checkMerge } from "./rows.js";
import { Sheet } from "./sheet.js";
import { encodeTable } from "./tables.js";
import { openWorld } from "./world.js";

const envOf = ({ token }) => ({ TOKEN: token, GEOSLUICE_GOOGLE_KEY: token, GEOSLUICE_GEOCODIO_KEY: token });
const quoted = (word) => (/^[\w./:=,-]+$/.test(word) ? word : `'${word}'`);

export class Story {
  /** The commands and what came of them, for the report of a failure. */
  transcript = [];
  place = folder();
  faulted = new Set();
  #tokens = [];
  #shards;
  /** The shards whose output is not yet all that it can be. A job without shards has one. */
  #unfinished;

  constructor(job, world) {
    this.job = { ...job };
    this.world = world;
    this.dice = dice(`story ${job.seed}`);
    this.sheet = new Sheet(this.job, dice(`sheet ${job.seed}`));
    this.accounts = new Accounts(this.job);
    this.#shards = Array.from({ length: job.shards }, (_, shard) => shard);
    this.#unfinished = new Set(this.#shards);
    this.renewToken();
  }

  static async open(t, job) {
    const story = new Story(job, await openWorld(t, job));
    t.after(() => rmSync(story.place.cwd, { recursive: true }));
    return story;
  }

  async play() {
    const { job } = this;
    await this.writeInput();
    if (job.ranBefore) for (const shard of this.#shards) await this.#repeat(shard, "nothing");
    else if (!job.inPlace && !job.partitions && job.shards === 1)
      this.place.write(filesOf(job).output, "Last night's\n");
    const last = job.shards - 1;
    for (const kind of job.mishaps) {
      if (this.#unfinished.size === 0) await this.editInput(0.6);
      for (const shard of this.#unfinished) if (shard !== last) await this.#repeat(shard, "nothing");
      await this.#run(last, kind);
      await this.#merge();
    }
    if (this.#unfinished.size === 0) return;
    for (const shard of this.#unfinished) await this.#repeat(shard, shard === last ? job.routine : "nothing");
    await this.#merge();
  }

  renewToken() {
    this.#tokens.unshift(`s3cr3t-${this.#tokens.length}-Zq8vKx2mWp`);
  }

  async writeInput(rows = this.sheet.rows, { hasHeader = true } = {}) {
    const { job, sheet, place } = this;
    const names = Object.keys(sheet.inputCells(sheet.rows[0]));
    const cells = rows.map((row) => sheet.inputCells(row));
    place.write("draft", hasHeader ? await encodeTable(job.inputFormat, names, cells) : "");
    renameSync(place.path("draft"), place.path(filesOf(job).input));
    this.transcript.push(`# ${filesOf(job).input} is written with ${hasHeader ? `${rows.length} rows` : "no bytes"}`);
  }

  async editInput(share) {
    this.sheet.edit(share);
    this.#unfinished = new Set(this.#shards);
    await this.writeInput();
  }

  inputEntry() {
    const { input } = filesOf(this.job);
    return [input, snapshot(this.place.cwd).get(input)];
  }

  /** The queries whose answers are kept nowhere that this shard looks. */
  unpaid(shard) {
    const run = { shard, rows: this.sheet.rows, token: this.#tokens[0] };
    const isKept = (query) => this.#shards.some((one) => this.accounts.isKept(query, { ...run, shard: one }));
    return this.sheet.queries().filter((query) => !isKept(query));
  }

  /** The size of a redirected job's whole output, from a run in another folder that counts for nothing. */
  async rehearse() {
    const { job, place, world } = this;
    const { input, output } = filesOf(job);
    const stage = folder({ [input]: place.bytes(input) });
    world.visit = this.#plan(0);
    await stage.run(argumentsOf(job, 0, world.url), { env: envOf(world.visit), shell: `exec "$@" > ${output}` });
    return stage.bytes(output).length;
  }

  /** Repeated runs end: every one that stops has paid for something new, and nothing is paid for twice. */
  async #repeat(shard, kind) {
    const allowance = Math.max(2, Math.ceil(this.#workLeft(shard) * 0.6));
    while (this.#unfinished.has(shard)) {
      const run = await this.#run(shard, kind, allowance);
      const hasAdvanced = kind !== "nothing" && run.paid.length > 0;
      assert.ok(hasAdvanced || !this.#unfinished.has(shard), "the run neither finished the job nor got any further");
    }
  }

  /** About how many queries this shard has yet to ask. */
  #workLeft(shard) {
    const others = this.#shards.filter((one) => one !== shard && !this.#unfinished.has(one)).length;
    const all = this.sheet.queries().length;
    const unpaid = this.unpaid(shard).length;
    const forgotten = this.job.cache ? 0 : (all * others) / this.job.shards;
    return Math.max(1, Math.round((unpaid - forgotten) / (this.job.shards - others)));
  }

  #plan(shard, allowance) {
    const { job } = this;
    const work = this.#workLeft(shard);
    const queriesInCall = servicesOf(job)[0] === "geocodio" ? job.batchSize : 1;
    const expectedCalls = Math.ceil(work / queriesInCall);
    const share = this.dice.between(10, 60) / 100;
    return {
      shard,
      token: this.#tokens[0],
      expectedCalls,
      at: Math.ceil(share * expectedCalls),
      allowance: allowance ?? Math.ceil(share * work),
      flags: [],
      /** The ways of stopping that the run has been given cause for. */
      stops: [],
      calls: 0,
      paid: [],
      troubles: new Set(),
      note: (text) => this.transcript.push(`# ${text}`),
    };
  }

  async #run(shard, kind, allowance) {
    const run = this.#plan(shard, allowance);
    await MISHAPS[kind]?.arrange(run, this);
    run.rows ??= this.sheet.rows;
    await this.#execute(run);
    if (run.mishapError) throw run.mishapError;
    run.summary = summaryOf(run);
    run.hasFinished = run.result.code === 0 || run.summary?.stopped === null;
    const written = await checkFiles(this, run);
    checkEnding(run, written);
    checkSecrecy(run, this.#tokens, written);
    this.accounts.enter(run);
    if (written && run.rows === this.sheet.rows) this.#noteOutput(run, written);
    await MISHAPS[kind]?.afterwards?.(this);
    return run;
  }

  async #execute(run) {
    const { job, place, world } = this;
    const args = [...argumentsOf(job, run.shard, world.url), ...run.flags];
    const limit = run.diskBlocks === undefined ? "" : `ulimit -f ${run.diskBlocks}; `;
    const redirect = job.redirected ? ` > ${filesOf(job).output}` : "";
    this.transcript.push(`$ ${limit}geosluice ${args.map(quoted).join(" ")}${redirect}`);
    rmSync(place.path("summary.json"), { force: true });
    run.before = snapshot(place.cwd);
    world.visit = run;
    const { child, seen, done } = place.start(args, { env: envOf(run), shell: `${limit}exec "$@"${redirect}` });
    Object.assign(run, { child, seen });
    run.result = await done;
    run.after = snapshot(place.cwd);
    this.#record(run.result, `, with ${run.paid.length} answers paid for`);
  }

  /** The run has written a whole output of today's input. */
  #noteOutput(run, written) {
    const { job } = this;
    const isComplete = !written.some(({ lacksAnswer }) => lacksAnswer);
    const hasErrors = written.some(({ status }) => status === "error");
    const hasEnded = run.hasFinished || run.result.signal !== null;
    if (isComplete && (run.hasFinished || (hasEnded && job.inPlace))) this.#unfinished.delete(run.shard);
    if (hasEnded && isComplete && (job.command.answersGoStale || !hasErrors)) this.accounts.close(run);
    if (!job.inPlace || job.command.isMap || (!hasEnded && !job.update)) return;
    // The input now has the added columns, so its user goes on with --update.
    job.update = true;
    for (const { row, status, label } of written) if (status === "ok") row.earlier = label;
  }

  async #merge() {
    const { job, place } = this;
    if (job.shards === 1 || this.#unfinished.size === job.shards) return;
    const parts = this.#shards.map((shard) => filesOf(job, shard)).flatMap(({ output, rejects }) => [output, rejects]);
    const name = `whole.${job.outputFormat}`;
    const args = ["merge", ...parts.filter((part) => part && existsSync(place.path(part))), "-o", name];
    this.transcript.push(`$ geosluice ${args.join(" ")}`);
    const before = snapshot(place.cwd);
    const result = await runWarm(args, { cwd: place.cwd });
    this.#record(result);
    await checkMerge(this, { before, result, after: snapshot(place.cwd) }, name, this.#unfinished.size === 0);
  }

  #record({ code, signal, stderr }, detail = "") {
    const lastLines = stderr.split("\n").filter(Boolean).slice(-4);
    this.transcript.push(...lastLines.map((line) => `  ${line}`), `  ${signal ?? `exit ${code}`}${detail}`);
  }
}
