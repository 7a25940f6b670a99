import assert from "node:assert/strict";
import { test } from "node:test";
import { Ceiling } from "../../dist/flow/pacing/ceiling.js";
import { meters } from "../support/meters.js";
import { seededRandom } from "../support/random.js";
import { virtualRun } from "../support/virtual-run.js";

const steady = (count) => () => count;
const changing = (before, after) => (now) => (now < 5000 ? before : after);

// Meter, allowance, window in ms, rows, ideal seconds, least share of the ideal speed, most throttled.
const SCENARIOS = [
  ["bucket", steady(200), 1000, 4000, 20, 0.97, 0.02],
  ["fixed", steady(200), 1000, 4000, 20, 0.97, 0.02],
  ["sliding", steady(200), 1000, 4000, 20, 0.97, 0.02],
  ["fixed", steady(1000), 5000, 6000, 30, 0.97, 0.04],
  ["fixed", steady(3000), 60_000, 15_000, 300, 0.97, 0.02],
  ["bucket", changing(400, 100), 1000, 4000, 24, 0.88, 0.04],
  ["bucket", changing(100, 400), 1000, 6000, 17.8, 0.88, 0.04],
  ["fixed", changing(400, 100), 1000, 4000, 24, 0.88, 0.04],
  ["sliding", changing(400, 100), 1000, 4000, 24, 0.75, 0.04],
  ["sliding", changing(100, 400), 1000, 6000, 17.8, 0.75, 0.04],
  ["sliding", steady(1), 1000, 100, 100, 0.95, 0.4],
];

for (const [meter, allowance, windowMs, rows, ideal, speed, throttled] of SCENARIOS) {
  test(`finds a ${meter} quota of ${allowance(0)}, later ${allowance(1e6)}, in ${windowMs} ms`, () => {
    for (const seed of [1, 2, 3, 4, 5, 6]) {
      const run = virtualRun({ admit: meters[meter](allowance, windowMs), rows, seed });
      assert.ok(ideal / run.seconds >= speed && run.throttledShare <= throttled, JSON.stringify({ seed, ...run }));
    }
  });
}

test("refusals that have nothing to do with the pace do not grind the run to a halt", () => {
  for (const share of [0.01, 0.1, 0.33, 0.5]) {
    const random = seededRandom(share);
    const { seconds } = virtualRun({ admit: () => random() > share, rows: 2000 });
    assert.ok(seconds < 45, `${share}: ${seconds} s`);
  }
});

test("one refusal just after a hold does not sink the pace", () => {
  for (let seed = 1; seed <= 60; seed++) {
    const random = seededRandom(0.1 * seed);
    assert.ok(virtualRun({ admit: () => random() > 0.1, rows: 2000, seed }).seconds < 45, `seed ${seed}`);
  }
});

test("a ceiling is never passed in any window, and is nearly reached", () => {
  const random = seededRandom(7);
  const rates = [
    { count: 50, perMs: 1000 },
    { count: 600, perMs: 60_000 },
  ];
  const ceiling = new Ceiling(rates);
  const times = [];
  for (let now = 0; times.length < 1800; times.push(now)) {
    now = Math.max(now, ceiling.readyAt(1)) + random() * 3;
    ceiling.send(now, 1);
  }
  for (const { count, perMs } of rates) {
    for (let i = count; i < times.length; i++) assert.ok(times[i] - times[i - count] >= perMs);
  }
  assert.ok(times[599] < 12_500 && times.at(-1) < 133_000, `${times[599]} ${times.at(-1)}`);
});
