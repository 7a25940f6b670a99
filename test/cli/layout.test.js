import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { optionsOf, resolveSettings } from "../../dist/options/resolve.js";
import { GROUPS } from "../../dist/options/table.js";
import { ROOT } from "../support/cli.js";

const files = readdirSync(join(ROOT, "src"), { recursive: true }).filter((path) => /(?<!\.d)\.ts$/.test(path));
const sourceOf = (file) => readFileSync(join(ROOT, "src", file), "utf8");

/** Imports of types and lazy imports count too. A file of ours is given by its path, a package by its name. */
const importsOf = (file) =>
  [...sourceOf(file).matchAll(/(?:^(?:import|export|\}) [^;=]*?from |import\(\s*)"([^"]+)"/gm)].map(([, name]) =>
    name.startsWith(".") ? join(dirname(file), name).replace(/\.js$/, ".ts") : name,
  );
const graph = new Map(files.map((file) => [file, importsOf(file)]));

test("imports point down the table in the architecture page", () => {
  const lines = readFileSync(join(ROOT, "docs/architecture.md"), "utf8").match(/^\| `[^|]*/gm);
  const topOf = (path) => path.replace(/\/.*/, "/");
  const levelOf = (path) => lines.findIndex((line) => line.includes(`\`${topOf(path)}\``));
  for (const [file, imports] of graph) {
    assert.notEqual(levelOf(file), -1, `${file} is in a folder that the table lacks`);
    for (const target of imports.filter((name) => graph.has(name))) {
      assert.ok(topOf(target) === topOf(file) || levelOf(target) > levelOf(file), `${file} imports ${target}`);
    }
  }
});

test("no file imports itself by way of others", () => {
  const checked = new Set();
  const visit = (file, path) => {
    assert.ok(!path.includes(file), `a cycle: ${[...path.slice(path.indexOf(file)), file].join(" -> ")}`);
    if (!checked.has(file)) for (const target of graph.get(file) ?? []) visit(target, [...path, file]);
    checked.add(file);
  };
  for (const file of files) visit(file, []);
});

test("every option's default parses, and the options that it names exist", () => {
  for (const command of new Set(GROUPS.flatMap(({ commands }) => commands))) {
    const names = optionsOf(command).map(({ name }) => name);
    for (const { name, default: text, conflicts = [], overrules = [] } of optionsOf(command)) {
      if (text !== undefined) assert.notEqual(resolveSettings(command, {})[name], undefined);
      for (const other of [...conflicts, ...overrules]) assert.ok(names.includes(other), `${name} names ${other}`);
    }
  }
});

test("only cli/ uses commander or reads an exit code, so the library loads neither", () => {
  const outside = files.filter((file) => !file.startsWith("cli/"));
  assert.ok(graph.get("cli/main.ts").includes("commander"));
  assert.deepEqual(
    outside.filter((file) => graph.get(file).includes("commander")),
    [],
  );
  assert.deepEqual(
    outside.filter((file) => /exitCode/.test(sourceOf(file))),
    ["util/errors.ts"],
  );
});
