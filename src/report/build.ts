// Bundles the page's script, outlines and style, so that none of their packages is needed after the build.
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";
import { licenceNotices } from "../util/build-notices.js";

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

writeFileSync(new URL("browser/map.js", import.meta.url), licenceNotices(metafile, root), { flag: "a" });
