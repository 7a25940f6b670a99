// Bundles the compiled command into the script that `load.ts` reads, and writes its code cache.
import { readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath, pathToFileURL } from "node:url";
import { setFlagsFromString } from "node:v8";
import { build, type Plugin } from "esbuild";
import { licenceNotices } from "../../util/build-notices.js";
import { CODE_CACHE_FILE, compile, SCRIPT_FILE } from "./load.js";

const DIST = new URL("../../", import.meta.url);
const ROOT = fileURLToPath(new URL("../", DIST));
/** libsql is native. The others are large and seldom used, and `require` can load them. */
const NOT_BUNDLED = [
  "libsql",
  "ioredis",
  "iconv-lite",
  "numfmt",
  "yauzl",
  "saxes",
  "cli-progress",
  "@uwdata/flechette",
  "@jmespath-community/jmespath",
  "fflate",
  "fzstd",
];

/** Each module keeps its own URL, so that it finds the files beside it. */
const ownModules: Plugin = {
  name: "own-modules",
  setup({ onLoad }) {
    onLoad({ filter: /\.js$/ }, ({ path }) => {
      const { href } = pathToFileURL(path);
      if (!href.startsWith(DIST.href)) return undefined;
      const contents = readFileSync(path, "utf8")
        .replaceAll("import.meta.url", `new URL(${JSON.stringify(href.slice(DIST.href.length))}, distUrl).href`)
        .replace(/\bimport\((?!")/g, "importModule(");
      return { contents };
    });
  },
};

/** undici's index loads fetch, WebSocket and mocks too, which takes as long as the rest of the start-up. */
const UNDICI_IN_USE = `module.exports = {
  Agent: require("undici/lib/dispatcher/agent.js"),
  buildConnector: require("undici/lib/core/connect.js"),
  get ProxyAgent() { return require("undici").ProxyAgent; },
};`;

const undiciInUse: Plugin = {
  name: "undici-in-use",
  setup({ onResolve, onLoad }) {
    const namespace = "undici-in-use";
    onResolve({ filter: /^undici$/ }, (from) => ({
      path: "undici",
      namespace,
      external: from.namespace === namespace,
    }));
    onLoad({ filter: /./, namespace }, () => ({ contents: UNDICI_IN_USE, resolveDir: ROOT }));
  },
};

const { outputFiles, metafile } = await build({
  absWorkingDir: ROOT,
  entryPoints: ["dist/cli/main.js"],
  bundle: true,
  platform: "node",
  format: "cjs",
  target: "node20",
  supported: { "dynamic-import": false },
  external: NOT_BUNDLED,
  plugins: [ownModules, undiciInUse],
  legalComments: "none",
  metafile: true,
  write: false,
});
const script = `(function (module, require, importModule, distUrl) {\n${outputFiles[0]?.text}})\n`;
writeFileSync(SCRIPT_FILE, script + licenceNotices(metafile, ROOT));

// V8 caches only the functions that it has compiled, and takes the cache only under the flags that it was written with.
setFlagsFromString("--no-lazy");
const compiled = compile();
setFlagsFromString("--lazy");
writeFileSync(CODE_CACHE_FILE, compiled.createCachedData());
