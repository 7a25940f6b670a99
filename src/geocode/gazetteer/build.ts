// Turns the GeoNames data in the development dependencies into the index that ships in the package.

import { createHash } from "node:crypto";
import { readdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { packageFile, SOURCE_PACKAGES } from "./builder/sources.js";
import { decodeIndex, encodeIndex, INDEX_FILE } from "./index-file.js";

const SHARED_MODULES = ["../countries.js", "distance.js", "index-file.js", "normalize.js", "vocabulary.js"];

/** The fingerprint changes with the builder's code and with the version of each data package. */
function currentFingerprint(): Buffer {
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

function isBuiltWith(fingerprint: Buffer): boolean {
  try {
    return fingerprint.equals(decodeIndex(readFileSync(INDEX_FILE)).fingerprint);
  } catch {
    // The file is missing, truncated or in an older format, so it must be rebuilt.
    return false;
  }
}

const fingerprint = currentFingerprint();
if (!isBuiltWith(fingerprint)) {
  const { collectFeatures } = await import("./builder/collect.js");
  const { packFeatures } = await import("./builder/pack.js");
  const temporary = `${fileURLToPath(INDEX_FILE)}.${process.pid}.tmp`;
  writeFileSync(temporary, encodeIndex({ fingerprint, ...packFeatures(collectFeatures()) }));
  renameSync(temporary, INDEX_FILE);
}
