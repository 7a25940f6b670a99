// What is in a job's folder at one moment.
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";

/** Each file by its path within the folder. `identity` differs once it has been changed or replaced, even by its equal. */
export function snapshot(folder) {
  const files = new Map();
  for (const name of readdirSync(folder, { recursive: true }).sort()) {
    const stats = statSync(join(folder, name), { bigint: true });
    if (!stats.isFile()) continue;
    files.set(name, { bytes: readFileSync(join(folder, name)), identity: `${stats.ino} ${stats.mtimeNs}` });
  }
  return files;
}

/** The file of this name, or the files in the folder of this name. */
export function filesAt(files, name) {
  return [...files.keys()].filter((path) => path === name || path.startsWith(`${name}/`));
}

export function hasChanged({ before, after }, name) {
  const describe = (files) => filesAt(files, name).map((path) => `${path} ${files.get(path).identity}`);
  return describe(before).join() !== describe(after).join();
}
