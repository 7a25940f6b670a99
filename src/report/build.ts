// Bundles the page's script, outlines and style, so that none of their packages is needed after the build.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";

const root = fileURLToPath(new URL("../../", import.meta.url));
const { metafile } = buildSync({
  absWorkingDir: root,
  entryPoints: ["src/report/browser/map.ts", "src/report/browser/style.css"],
  outdir: "dist/report/browser",
  bundle: true,
  minify: true,
  metafile: true,
  target: "es2022",
});

// The licences require a notice in every copy, and each page is a copy.
const folders = new Set(Object.keys(metafile.inputs).flatMap((path) => /^.*node_modules\/[^/]+/.exec(path) ?? []));
const notices = [...folders].map(
  (folder) =>
    `${folder.split("/").at(-1)}\n${readFileSync(join(root, folder, "LICENSE"), "utf8").replaceAll("\r", "")}`,
);
writeFileSync(new URL("browser/map.js", import.meta.url), `/*\n${notices.join("\n")}*/\n`, { flag: "a" });
