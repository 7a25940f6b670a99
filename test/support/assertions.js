import assert from "node:assert/strict";

/** A clean end with this exit code and a message that matches every pattern. */
export function assertEnds(result, code, ...patterns) {
  assert.equal(result.code, code, result.signal ? `ended by ${result.signal}\n${result.stderr}` : result.stderr);
  assert.doesNotMatch(result.stderr, /\n\s+at |this is a bug|Warning:/);
  for (const pattern of patterns) assert.match(result.stderr, pattern);
}

/** Every row once, in order, with its own answer. */
export function assertAnswered(rows, count) {
  assert.equal(rows.length, count);
  for (const [index, row] of rows.entries()) {
    assert.deepEqual([String(row.id), row.geo_status, row.geo_formatted], [String(index + 1), "ok", row.address]);
  }
}
