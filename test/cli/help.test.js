// The help, the completions and the reference page, which all derive from the option table.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { allCommands, HELP_OF, pathOf } from "../../dist/cli/command.js";
import { createProgram } from "../../dist/cli/main.js";
import { referencePage } from "../../dist/cli/reference.js";
import { assertEnds } from "../support/assertions.js";
import { ROOT } from "../support/cli.js";
import { run } from "../support/warm.js";

const widest = (text) => Math.max(...text.split("\n").map(({ length }) => length));

for (const command of allCommands(createProgram())) {
  const path = pathOf(command);
  test(`${path} -h fits a screen, and --help has every option and field`, async () => {
    const words = path.split(" ").slice(1);
    const [short, full] = [await run([...words, "-h"]), await run([...words, "--help"])];
    assert.deepEqual([short.code, short.stderr, full.code, full.stderr], [0, "", 0, ""]);
    // The command and the next prompt take a line each.
    assert.ok(short.stdout.trimEnd().split("\n").length <= 22, short.stdout);
    assert.ok(widest(short.stdout) <= 80 && widest(full.stdout) <= 80);
    const { options = [], fields } = HELP_OF.get(command) ?? {};
    for (const { flag, common } of options) {
      const listed = new RegExp(`^  (-\\w, )?--${flag}\\s`, "m");
      assert.match(full.stdout, listed);
      assert.equal(listed.test(short.stdout), common !== undefined, flag);
    }
    const { defaults = [], optional = [] } = (await fields?.()) ?? {};
    for (const { name } of [...defaults, ...optional]) assert.match(full.stdout, new RegExp(`^  ${name}  +\\w`, "m"));
  });
}

test("no command gets the short help as an error, and `help` the full one", async () => {
  assertEnds(await run([]), 2, /geosluice <command> -h/);
  assert.match((await run(["help", "geocode"])).stdout, /--give-up-after/);
});

test("docs/reference.md is up to date; if not, run `npm run docs`", async () => {
  assert.equal(readFileSync(join(ROOT, "docs/reference.md"), "utf8"), await referencePage());
});

test("the reference page has every environment variable that the code names", async () => {
  const files = readdirSync(join(ROOT, "src"), { recursive: true }).filter((path) => path.endsWith(".ts"));
  const source = files.map((path) => readFileSync(join(ROOT, "src", path), "utf8")).join("");
  const page = await referencePage();
  const names = source.match(/(?<=process\.env\.)[A-Z_]+/g);
  assert.ok(names.length > 3);
  for (const name of names) assert.ok(page.includes(`\`${name}\``), name);
});

test("bash completes commands, flags and their values", async () => {
  const { stdout: script } = await run(["completion", "bash"]);
  const CASES = {
    ge: "geocode",
    "cache p": "prune",
    "cache stats --j": "--json",
    "geocode --min-p": "--min-precision",
    "geocode map --quer": "--query",
    "map --quer": "",
    "map --descr": "",
    "geocode --to g": "geojson",
    "geocode --to = g": "geojson",
    "geocode --provider census,goo": "census,google census,google-v4",
    "reverse --fields +postc": "+postcode",
    "enrich --fields co": "code",
    "providers nom": "nominatim",
    "completion z": "zsh",
    // With no reply, bash offers files.
    "geocode -o c": "",
  };
  const calls = Object.keys(CASES).map(
    (line) =>
      `COMP_WORDS=(geosluice ${line}); COMP_CWORD=${line.split(" ").length}; _geosluice; echo "\${COMPREPLY[*]}"`,
  );
  const replies = execFileSync("bash", ["-s"], { input: [script, ...calls].join("\n"), encoding: "utf8" });
  assert.deepEqual(replies.split("\n").slice(0, -1), Object.values(CASES));
});
