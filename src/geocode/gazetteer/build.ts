// Turns the GeoNames data in the development dependencies into the index that ships in the package.

import { createHash } from "node:crypto";
import { readdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { packageFile, SOURCE_PACKAGES } from "./builder/sources.js";
import { decodeColumns, encodeColumns, INDEX_FILE } from "./layout.js";

const SHARED_MODULES = ["../countries.js", "distance.js", "layout.js", "vocabulary.js", "words.js"];

/** Changes whenever the builder's code or the version of a data package does. */
function currentStamp(): Buffer {
  const builderModules = readdirSync(new URL("builder", import.meta.url))
    .filter((name) => name.endsWith(".js"))
    .map((name) => `builder/${name}`);
  const hash = createHash("sha256");
  for (const module of [...SHARED_MODULES, ...builderModules]) {
    hash.update(readFileSync(new URL(module, import.meta.url)));
  }
  for (const name of SOURCE_PACKAGES) hash.update(readFileSync(packageFile(name, "package.json")));
  return hash.digest();
}

function isBuiltWith(stamp: Buffer): boolean {
  try {
    return stamp.equals(decodeColumns(readFileSync(INDEX_FILE)).stamp);
  } catch {
    // Missing, cut short or in an older layout: all call for a new one.
    return false;
  }
}

const stamp = currentStamp();
if (!isBuiltWith(stamp)) {
  const { collectFeatures } = await import("./builder/collect.js");
  const { packFeatures } = await import("./builder/pack.js");
  const draft = `${fileURLToPath(INDEX_FILE)}.${process.pid}.tmp`;
  writeFileSync(draft, encodeColumns({ stamp, ...packFeatures(collectFeatures()) }));
  renameSync(draft, INDEX_FILE);
}
