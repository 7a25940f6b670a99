import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { bundle } from "../../dist/flow/bundles.js";
import { inOrder } from "../../dist/flow/order.js";
import { Pool } from "../../dist/flow/pool.js";

const turns = async (count) => {
  for (let i = 0; i < count; i++) await new Promise(setImmediate);
};
async function* from(chunks) {
  yield* chunks;
}

test("every item comes out once, and in order, however the work is cut and timed", () => {
  const delays = fc.array(fc.array(fc.nat(6), { maxLength: 12 }), { maxLength: 8 });
  const property = fc.asyncProperty(
    delays,
    fc.integer({ min: 1, max: 9 }),
    fc.boolean(),
    async (chunks, size, ordered) => {
      let next = 0;
      const items = chunks.map((chunk) => chunk.map((delay) => ({ id: next++, delay })));
      const split = (group) =>
        group.map(
          ({ id, delay }) =>
            () =>
              delay ? turns(delay).then(() => id) : id,
        );
      const options = { split, pool: new Pool(1), weigh: () => 1 / 3, ordered, stop: new AbortController() };
      const out = [];
      for await (const ids of inOrder(bundle(from(items), { size }), options)) out.push(...ids);
      assert.deepEqual(ordered ? out : out.sort((a, b) => a - b), [...Array(next).keys()]);
    },
  );
  return fc.assert(property, { seed: 1 });
});

test("a held first item stops the reading once the buffer is full", async () => {
  let read = 0;
  let release;
  const held = new Promise((resolve) => {
    release = resolve;
  });
  async function* endless() {
    for (;;) yield read++;
  }
  const options = {
    split: (id) => [() => (id === 0 ? held : id)],
    pool: new Pool(1),
    weigh: () => 1 / 4,
    ordered: true,
    stop: new AbortController(),
  };
  const results = inOrder(endless(), options);
  const first = results.next();
  await turns(20);
  assert.equal(read, 4);
  release(0);
  assert.deepEqual((await first).value, [0, 1, 2, 3]);
  await results.return();
});

test("a failure comes after the finished leading results", async () => {
  const split = () => [() => turns(3).then(() => "a"), () => Promise.reject(new Error("spent")), () => "c"];
  const out = [];
  await assert.rejects(async () => {
    for await (const values of inOrder(from([1]), {
      split,
      pool: new Pool(1),
      weigh: () => 0,
      ordered: true,
      stop: new AbortController(),
    }))
      out.push(...values);
  }, /spent/);
  assert.deepEqual(out, ["a"]);
});
