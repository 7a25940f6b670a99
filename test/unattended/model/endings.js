// How a run ends: its exit code and its summary are true, and it leaves no token behind.
import assert from "node:assert/strict";
import { constants, gunzipSync } from "node:zlib";

export function summaryOf({ after }) {
  const text = after.get("summary.json")?.bytes.toString();
  return text ? JSON.parse(text) : undefined;
}

/** `written` is the rows of the new output, if there is one. */
export function checkEnding(run, written) {
  const { code, signal, stderr } = run.result;
  assert.doesNotMatch(stderr, /\n\s+at |this is a bug|Warning:/);
  if (run.cap) assert.ok(run.paid.length <= run.cap, `${run.paid.length} answers were paid for under a cap`);
  if (signal) {
    assert.equal(signal, run.mayDieOf, `the run died of ${signal}`);
    // Node gives up its handlers as it exits.
    assert.ok(signal === "SIGKILL" || run.summary, `${signal} ended the run before its summary`);
    return;
  }
  if (run.diskBlocks === 0) {
    assert.equal(code, 2, "no file could be written, yet the exit code does not say so");
    return;
  }
  assert.ok(run.summary, "there is no summary");
  const { exit, stopped, rows, error, lookups } = run.summary;
  assert.equal(exit, code, "the summary has another exit code than the process");
  assert.ok(lookups >= run.paid.length, `the summary has ${lookups} look-ups, but ${run.paid.length} were paid for`);
  if (stopped !== null) {
    const isCause = (stop) => stop.exit === exit && stop.stopped === stopped && (stop.message?.test(stderr) ?? true);
    assert.ok(run.stops.some(isCause), `nothing gave cause for exit ${exit} with "${stopped}"`);
    if (stopped === "max_lookups") assert.equal(run.paid.length, run.cap, "the run stopped short of its cap");
    return;
  }
  const errors = written.filter(({ status }) => status === "error").length;
  assert.deepEqual({ exit, rows, error }, { exit: errors > 0 ? 1 : 0, rows: written.length, error: errors });
  assert.ok(exit !== 0 || !written.some(({ lacksAnswer }) => lacksAnswer), "exit 0, but a row lacks its answer");
}

export function checkSecrecy({ after, result }, tokens, written = []) {
  const isGzip = (bytes) => bytes[0] === 0x1f && bytes[1] === 0x8b;
  const opened = (bytes) => (isGzip(bytes) ? gunzipSync(bytes, { finishFlush: constants.Z_SYNC_FLUSH }) : bytes);
  const places = [
    ["a message", result.stdout + result.stderr],
    ["a row", JSON.stringify(written.map(({ cells }) => cells))],
    ...[...after].map(([name, { bytes }]) => [name, opened(bytes)]),
  ];
  for (const [name, content] of places) {
    assert.ok(!tokens.some((token) => content.includes(token)), `a token is in ${name}`);
  }
}
