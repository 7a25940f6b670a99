// Runs the examples in a page of the manual, as a reader would.
import assert from "node:assert/strict";
import { mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { BIN, folder, NODE_FLAGS, ROOT } from "./cli.js";

/** A `js` block that opens with `// NAME` is a file. A `console` block holds commands, each followed by its output. */
export function examples(page, files = {}) {
  const blocks = [...readFileSync(join(ROOT, page), "utf8").matchAll(/^```(\w+)\n(.*?)^```/gms)];
  const bodies = (language) => blocks.filter((block) => block[1] === language).map((block) => block[2]);
  const modules = bodies("js").flatMap((code) => [...code.matchAll(/^\/\/ (\S+)\n/g)].map(([, name]) => [name, code]));
  const place = folder({ ...Object.fromEntries(modules), ...files });
  mkdirSync(place.path("node_modules"));
  symlinkSync(ROOT, place.path("node_modules/geosluice"));
  const commands = bodies("console").flatMap((text) => text.split(/^\$ /m).slice(1));
  const runAll = async () => {
    for (const text of commands) {
      const [, line, expected] = /^(.*)\n([\s\S]*)$/.exec(text);
      const shell = `node=$1; geosluice() { "$node" ${NODE_FLAGS.join(" ")} "$BIN" "$@"; }; ${line.replace(/^node /, '"$node" ')}`;
      const { code, stdout, stderr } = await place.run([], { shell, env: { BIN } });
      assert.deepEqual({ line, code, stdout }, { line, code: 0, stdout: expected }, stderr);
    }
    return commands.length;
  };
  return { place, bodies, runAll };
}
