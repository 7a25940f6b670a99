import assert from "node:assert/strict";
import { test } from "node:test";
import { Ceiling } from "../../dist/flow/pacing/ceiling.js";
import { seededRandom } from "../support/random.js";
import { virtualRun } from "../support/virtual-run.js";
import { QUOTAS } from "./quotas.js";

const SEEDS = [1, 2, 3, 4, 5, 6];
const mean = (numbers) => numbers.reduce((sum, number) => sum + number) / numbers.length;

for (const [name, scenario] of Object.entries(QUOTAS)) {
  test(`finds the quota: ${name}`, (t) => {
    const runs = SEEDS.map((seed) => virtualRun(scenario, seed));
    const [speed, refused] = [mean(runs.map((run) => run.speed)), mean(runs.map((run) => run.refused))];
    const figures = `speed ${speed.toFixed(3)}, refused ${(100 * refused).toFixed(1)}%`;
    t.diagnostic(figures);
    assert.ok(speed >= scenario.speed && refused <= scenario.refused, figures);
  });
}

test("without a quota, the slow start costs less than three round trips", () => {
  const rows = 2500;
  const idealMs = (rows * 127) / 32;
  assert.ok(mean(SEEDS.map((seed) => virtualRun({ rows }, seed).speed)) > idealMs / (idealMs + 3 * 127 + 127));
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
