import assert from "node:assert/strict";
import fs, { existsSync, readdirSync } from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { test } from "node:test";
import fc from "fast-check";
import { hashOf, KeyFilter } from "../../dist/store/key-filter.js";
import { Scratch } from "../../dist/store/scratch.js";
import { MAX_TRANSFER_BYTES } from "../../dist/store/store.js";
import { assertEnds } from "../support/assertions.js";
import { addresses, folder } from "../support/cli.js";
import { seededRandom } from "../support/random.js";
import { google } from "../support/server.js";

/** Pairs of keys whose hashes are equal in the bits of `mask`. */
function clashing(mask, pairs) {
  const random = seededRandom(1);
  const seen = new Map();
  const keys = [];
  while (keys.length < 2 * pairs) {
    const key = random().toString(36);
    const other = seen.get(hashOf(key) & mask);
    if (other !== undefined && other !== key) keys.push(other, key);
    seen.set(hashOf(key) & mask, key);
  }
  return keys;
}

/** Lets `room.bytes` more bytes be written, and then fails as a full disk does. */
function limitDisk(t) {
  const room = { bytes: Number.POSITIVE_INFINITY };
  const { writeSync } = fs;
  fs.writeSync = (descriptor, bytes, offset, length, position) => {
    if (position === undefined) return writeSync(descriptor, bytes, offset, length);
    if (room.bytes === 0) throw Object.assign(new Error("no space"), { code: "ENOSPC" });
    const written = writeSync(descriptor, bytes, offset, Math.min(length, room.bytes), position);
    room.bytes -= written;
    return written;
  };
  syncBuiltinESMExports();
  t.after(() => {
    fs.writeSync = writeSync;
    syncBuiltinESMExports();
  });
  return room;
}

const valuesOf = (scratch, keys) => scratch.get(keys).map((stored) => stored?.value);

test("the scratch store agrees with a map, whatever hashes clash and whenever the disk is full", (t) => {
  const keys = [...clashing(-1, 2), ...clashing(0xfffff, 2), "", "é#2", "k".repeat(70_000)];
  const key = fc.constantFrom(...keys);
  const entry = fc.record({ key, value: fc.string({ unit: "binary" }), storedAt: fc.constantFrom(undefined, 1) });
  const entries = fc.uniqueArray(entry, { selector: ({ key }) => key });
  const bytes = fc.oneof(fc.nat(300), fc.constant(Number.POSITIVE_INFINITY));
  const steps = fc.array(fc.record({ entries, bytes, counted: key }), { maxLength: 30, size: "max" });
  const room = limitDisk(t);
  const property = fc.property(steps, (all) => {
    const scratch = new Scratch();
    const [values, counts] = [new Map(), new Map()];
    try {
      for (const { entries, bytes, counted } of all) {
        room.bytes = bytes;
        try {
          scratch.put(entries);
          for (const { key, value, storedAt } of entries) if (!storedAt || !values.has(key)) values.set(key, value);
        } catch (error) {
          assert.match(error.message, /cannot write a temporary file .* the disk is full/);
          assert.equal(room.bytes, 0);
        }
        room.bytes = Number.POSITIVE_INFINITY;
        counts.set(counted, (counts.get(counted) ?? 0) + 1);
        assert.equal(scratch.count(counted), counts.get(counted));
        assert.deepEqual(
          valuesOf(scratch, keys),
          keys.map((key) => values.get(key)),
        );
      }
    } finally {
      scratch.close();
    }
  });
  fc.assert(property, { seed: 1 });
});

test("a read of large values ends early, so that memory stays bounded", (t) => {
  const scratch = new Scratch();
  t.after(() => scratch.close());
  const value = "x".repeat(MAX_TRANSFER_BYTES / 2);
  scratch.put(["a", "b", "c"].map((key) => ({ key, value })));
  assert.deepEqual(
    valuesOf(scratch, ["a", "none", "b", "c"]).map((found) => found === value),
    [true, false, true],
  );
});

test("a closed store holds no descriptor, and writes nowhere", { skip: !existsSync("/proc/self/fd") }, () => {
  const before = readdirSync("/proc/self/fd");
  const scratch = new Scratch();
  scratch.close();
  assert.deepEqual(readdirSync("/proc/self/fd"), before);
  assert.throws(() => scratch.put([{ key: "a", value: "b" }]), /cannot write a temporary file/);
});

test("the filter knows each of a million keys, and few others", () => {
  const filter = new KeyFilter();
  const hashes = (prefix) => Array.from({ length: 1e6 }, (_, index) => hashOf(`${prefix}${index}`));
  const added = hashes("a");
  for (const hash of added) filter.add(hash);
  assert.ok(added.every((hash) => filter.mayHave(hash)));
  assert.ok(hashes("b").filter((hash) => filter.mayHave(hash)).length < 4000);
});

test("a temporary folder that cannot be written stops the run before it pays", async (t) => {
  const server = await google(t);
  const place = folder({ "in.csv": addresses(3) });
  const { done } = place.start([...server.args, "in.csv"], { env: { TMPDIR: place.path("missing") } });
  assertEnds(await done, 2, /cannot write a temporary file in \S+missing \(\$TMPDIR\): no such file or folder/);
  assert.equal(server.requests.length, 0);
});

test("a temporary file that cannot grow stops the run, and says why", async (t) => {
  const server = await google(t);
  const place = folder({ "in.csv": addresses(3000) });
  const { done } = place.start([...server.args, "in.csv"], { shell: 'ulimit -f 100; exec "$@"' });
  assertEnds(await done, 2, /cannot write a temporary file in .*: the file size limit is reached/);
});
