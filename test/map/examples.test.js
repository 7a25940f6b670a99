import assert from "node:assert/strict";
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import Database from "libsql";
import { ROOT } from "../support/cli.js";
import { examples } from "../support/manual.js";

test("the manual's examples print what it says", async () => {
  const { place, runAll } = examples("docs/map.md");
  symlinkSync(join(ROOT, "node_modules/libsql"), place.path("node_modules/libsql"));
  const database = new Database(place.path("shops.db"));
  database.exec("CREATE TABLE shops (name, founded); INSERT INTO shops VALUES ('Fig', 1998)");
  database.close();
  assert.equal(await runAll(), 7);
});
