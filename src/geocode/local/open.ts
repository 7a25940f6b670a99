// Opens an address index for reading, and checks that it is one.
import { statSync } from "node:fs";
import { type Database, openDatabase, scalar } from "../../store/database.js";
import { fileError, GeosluiceError, messageOf } from "../../util/errors.js";
import { APPLICATION_ID, FORMAT_VERSION } from "./format.js";

export function damagedIndex(path: string, error: unknown): GeosluiceError {
  return new GeosluiceError(`${path} is damaged (${messageOf(error)}); build it again with "geosluice index"`);
}

export function openIndex(path: string): Database {
  const notAnIndex = new GeosluiceError(
    `${path} is not an address index; make one with "geosluice index FILE -o places.db"`,
  );
  try {
    // SQLite would create a file that is missing.
    if (!statSync(path).isFile()) throw notAnIndex;
  } catch (error) {
    throw error === notAnIndex ? error : fileError("read", path, error);
  }
  try {
    // In this mode a reader keeps its shared lock, which spares each query the system calls of taking it.
    return openDatabase(path, "PRAGMA query_only = 1; PRAGMA locking_mode = EXCLUSIVE", (database) => {
      if (Number(scalar(database, "PRAGMA store.application_id")) !== APPLICATION_ID) throw notAnIndex;
      const version = Number(scalar(database, "PRAGMA store.user_version"));
      if (version > FORMAT_VERSION) {
        throw new GeosluiceError(
          `${path} is in format ${version}, from a newer geosluice; this one reads up to ${FORMAT_VERSION}. Upgrade, or build it again`,
        );
      }
    });
  } catch (error) {
    if (error instanceof GeosluiceError) throw error;
    throw /not a database/.test(messageOf(error)) ? notAnIndex : damagedIndex(path, error);
  }
}
