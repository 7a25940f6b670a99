// Loads the command from one script and its V8 code cache, which is three times as fast as loading its 300 modules.
import { createRequire } from "node:module";

import type { Script } from "node:vm";

// An `import` of a built-in module would also load all that its lazy getters return.
const require = createRequire(import.meta.url);
const { readFileSync }: typeof import("node:fs") = require("node:fs");
const vm: typeof import("node:vm") = require("node:vm");

export const SCRIPT_FILE = new URL("geosluice.cjs", import.meta.url);
export const CODE_CACHE_FILE = new URL("geosluice.cjs.cache", import.meta.url);

/** V8 ignores a cache that another version of it made, and compiles the source as usual. */
export function compile(cachedData?: Buffer): Script {
  return new vm.Script(readFileSync(SCRIPT_FILE, "utf8"), { filename: SCRIPT_FILE.href, cachedData });
}

export function loadCommand(): typeof import("../main.js") {
  const module = { exports: {} as typeof import("../main.js") };
  const start = compile(readFileSync(CODE_CACHE_FILE)).runInThisContext();
  // A script that comes from a code cache cannot call `import()` itself.
  start(module, require, (specifier: string) => import(specifier), new URL("../../", import.meta.url));
  return module.exports;
}
