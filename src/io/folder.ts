// An output folder, which appears whole or not at all and replaces only one that geosluice made.
import {
  appendFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { open } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import { fileError, GeosluiceError } from "../util/errors.js";
import type { Destination, Target } from "./destination.js";
import { folderSiblings } from "./side-files.js";

/** Lists the folder's files, one a line, below a line with the format's version. */
const MANIFEST = ".geosluice";
const MANIFEST_HEAD = "geosluice folder 1\n";

export interface Folder {
  file: (name: string) => Destination;
  finish: () => void;
}

export function findFolder(name: string | undefined): Target {
  if (name === undefined || name === "-") throw new GeosluiceError("--partition-by needs -o FOLDER");
  return withWriteErrors(name, () => {
    const file = existsSync(name) ? realpathSync(name) : resolve(name);
    statSync(dirname(file));
    for (const path of folderSiblings(file)) checkReplaceable(path);
    return { name, file };
  });
}

function checkReplaceable(path: string): void {
  if (!existsSync(path)) return;
  const refuse = (why: string): GeosluiceError =>
    new GeosluiceError(`${path} ${why}; move it away, or choose another -o`);
  if (!statSync(path).isDirectory()) throw refuse("is not a folder");
  const manifest = join(path, MANIFEST);
  const listed = new Set(existsSync(manifest) ? readFileSync(manifest, "utf8").normalize().split("\n") : []);
  const foreign = readdirSync(path).find(
    (name) => !/^\.(geosluice|DS_Store)$/.test(name) && !listed.has(name.normalize()),
  );
  if (foreign !== undefined) throw refuse(`holds "${foreign}", which geosluice did not write`);
}

export function openFolder({ name = "", file = name }: Target): Folder {
  const [whole, partial, older] = folderSiblings(file);
  withWriteErrors(name, () => {
    rmSync(partial, { recursive: true, force: true });
    mkdirSync(partial);
    writeFileSync(join(partial, MANIFEST), MANIFEST_HEAD);
  });
  return {
    // Opened for each write, since there may be more files than descriptors.
    file: (member) => {
      const path = join(partial, member);
      withWriteErrors(name, () => appendFileSync(join(partial, MANIFEST), `${member}\n`));
      const finish = async (): Promise<void> => {
        const handle = await open(path, "a");
        await handle.sync().finally(() => handle.close());
      };
      return {
        write: async (chunk) => void (chunk.length > 0 && withWriteErrors(name, () => appendFileSync(path, chunk))),
        finish: () => finish().catch((error) => Promise.reject(fileError("write", name, error))),
        close: async () => {},
      };
    },
    finish: () =>
      withWriteErrors(name, () => {
        checkReplaceable(whole);
        if (existsSync(whole)) {
          rmSync(older, { recursive: true, force: true });
          renameSync(whole, older);
        }
        renameSync(partial, whole);
        rmSync(older, { recursive: true, force: true });
      }),
  };
}

function withWriteErrors<Value>(name: string, action: () => Value): Value {
  try {
    return action();
  } catch (error) {
    throw fileError("write", name, error);
  }
}
