// An output's lock is SQLite's lock on its journal, which dies with its holder.
import { statSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { GeosluiceError } from "../util/errors.js";
import {
  checkOrInitialize,
  closeDatabase,
  type Database,
  ensureFile,
  isBusy,
  openDatabase,
  withFileErrors,
} from "./database.js";

/** Two runs that start together can each block the other, so both try a few times. */
const MAX_TRIES = 5;

export async function openLocked(path: string, output: string): Promise<Database> {
  for (let tries = 0; tries < MAX_TRIES; tries++) {
    const database = withFileErrors(path, () => tryLock(path));
    if (database) return database;
    await sleep(40 * Math.random());
  }
  throw new GeosluiceError(`another run is writing ${output}; try again when it is done`, "locked");
}

function tryLock(path: string): Database | undefined {
  const inode = (): number | undefined => statSync(path, { throwIfNoEntry: false })?.ino;
  ensureFile(path);
  const before = inode();
  // The last holder may have removed the file while we opened it.
  const wasRemoved = (): boolean => before === undefined || before !== inode();
  let held = false;
  try {
    const database = openDatabase(path, "PRAGMA locking_mode = EXCLUSIVE", (opened) => {
      opened.exec("BEGIN EXCLUSIVE; ROLLBACK");
      held = !wasRemoved();
      if (held) checkOrInitialize(opened, path);
    });
    if (held) return database;
    closeDatabase(database);
  } catch (error) {
    if (!isBusy(error) && !wasRemoved()) throw error;
  }
  return undefined;
}
