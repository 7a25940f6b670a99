import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { ROOT } from "../support/cli.js";

test("imports point down the table in the architecture page", () => {
  const lines = readFileSync(join(ROOT, "docs/architecture.md"), "utf8").match(/^\| `[^|]*/gm);
  const levelOf = (path) => lines.findIndex((line) => line.includes(`\`${path.split("/")[0]}/\``));
  const files = readdirSync(join(ROOT, "src"), { recursive: true }).filter((path) => /\/.*\.ts$/.test(path));
  for (const file of files) {
    assert.notEqual(levelOf(file), -1, `${file} is in a folder that the table lacks`);
    for (const [, relative] of readFileSync(join(ROOT, "src", file), "utf8").matchAll(
      /(?:from |import\()"(\.[^"]+)"/g,
    )) {
      const target = join(dirname(file), relative);
      const sameFolder = target.split("/")[0] === file.split("/")[0];
      assert.ok(!target.includes("/") || sameFolder || levelOf(target) > levelOf(file), `${file} imports ${target}`);
    }
  }
});
