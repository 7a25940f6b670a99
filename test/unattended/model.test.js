// Random jobs meet random mishaps, and every run is held to the first three rules in docs/architecture.md.
// MODEL_SEEDS=200 plays the first 200 seeds, MODEL_SEEDS=201-400 a range, and MODEL_SEED=17 one.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { drawJob, TRAITS, titleOf, traitsOf } from "./model/draw.js";
import { Story } from "./model/story.js";

/** A few short stories that have every trait between them. */
const USUAL_SEEDS = [3, 5, 6, 34, 67, 104, 112];

function seeds({ MODEL_SEED: one, MODEL_SEEDS: many }) {
  if (!one && !many) return USUAL_SEEDS;
  const [, first = 1, last] = /^(?:(\d+)-)?(\d+)$/.exec(one ? `${one}-${one}` : many) ?? [];
  if (!(Number(last) >= Number(first)))
    throw new Error("MODEL_SEED takes a number, and MODEL_SEEDS a count or a range");
  return Array.from({ length: last - first + 1 }, (_, index) => Number(first) + index);
}

test("the usual seeds draw every command, format, feature and mishap", () => {
  const drawn = USUAL_SEEDS.map(drawJob).flatMap(traitsOf);
  const missing = TRAITS.filter((trait) => !drawn.includes(trait));
  assert.deepEqual(missing, []);
});

describe("the three rules hold, and repeated runs end", { concurrency: 2 }, () => {
  for (const seed of seeds(process.env)) {
    const job = drawJob(seed);
    test(`seed ${seed}: ${titleOf(job)}`, async (t) => {
      const story = await Story.open(t, job);
      try {
        await story.play();
      } catch (cause) {
        const again = `MODEL_SEED=${seed} node --test test/unattended/model.test.js`;
        throw new Error([cause.message, `To play it again: ${again}`, ...story.transcript].join("\n"), { cause });
      }
      if (process.env.MODEL_SEED) t.diagnostic(story.transcript.join("\n"));
    });
  }
});
