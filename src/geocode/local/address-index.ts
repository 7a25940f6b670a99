// Read access to one address index.
import type Sqlite from "libsql";
import { closeDatabase, type Database, scalar } from "../../store/database.js";
import { KeyHash } from "../gazetteer/index-file.js";
import type { Area, Street } from "./area.js";
import { postcodeKey } from "./format.js";
import { unpackHouses } from "./houses.js";
import { Memo } from "./memo.js";
import { damagedIndex, openIndex } from "./open.js";
import { SimilarNames } from "./similar-names.js";
import { STREET_KEYS_VERSION, streetKey } from "./street-key.js";

/** Names are read in groups that share this many first characters, `t:` or `p:` included. */
const PREFIX_LENGTH = 5;

// Passing a row from libsql costs more than SQLite's work on it, so each statement gives one.
const QUERIES = {
  names: "SELECT group_concat(key || ' ' || area, ' ') FROM names WHERE key >= ?1 AND key < ?1 || char(1114111)",
  areas: `SELECT json_group_array(json_array(id, country, state, town, postcode, lat, lng, first_street, octet_length(street_keys)))
    FROM areas WHERE id IN (SELECT value FROM json_each(?))`,
  streetKeys: "SELECT street_keys FROM areas WHERE id = ?",
  streetNames: "SELECT json_group_array(name) FROM (SELECT name FROM streets WHERE id >= ? ORDER BY id LIMIT ?)",
  street: "SELECT name, area, houses FROM streets WHERE id = ?",
  tile: "SELECT json_group_array(street) FROM tiles WHERE tile = ?",
  towns: "SELECT json_group_array(town) FROM (SELECT DISTINCT town FROM areas LIMIT 2)",
};

const RECENT_STREETS = 16_384;

type AreaRow = [number, string, string, string, string, number, number, number, number];

function toArea([id, country, state, town, postcode, lat, lng, firstStreet, keyBytes]: AreaRow): Area {
  const plainPostcode = postcodeKey(postcode).slice(2);
  return { id, country, state, town, postcode, plainPostcode, lat, lng, firstStreet, isListed: keyBytes === 0 };
}

/** 49 bits, which two streets of one town are all but sure not to share. Spaces do not count, so that `Haupt Str` is `Hauptstr`. */
function keyHash(key: string): number {
  const { bucket, checksum } = new KeyHash().add(key.replaceAll(" ", ""));
  return bucket * 2 ** 32 + (checksum >>> 0);
}

export class AddressIndex {
  readonly #path: string;
  readonly #database: Database;
  readonly #statements: Record<keyof typeof QUERIES, Sqlite.Statement<unknown[]>>;
  readonly #hasCurrentKeys: boolean;
  readonly #names = new Memo<string, Map<string, number[]>>(150_000, ({ size }) => size);
  readonly #areas = new Memo<string, Area[]>(80_000, ({ length }) => length);
  readonly #keyHashes = new Memo<number, Float64Array>(3_000_000, ({ length }) => length + 25);
  readonly #similar = new Memo<string, SimilarNames>(40_000, ({ size }) => size);
  readonly #streets = new Memo<number, Street>(400_000, ({ houses }) => houses.length);
  /** The ids of streets that were read lately, each at its remainder. */
  readonly #recentStreets = new Int32Array(RECENT_STREETS);
  readonly #tiles = new Memo<number, number[]>(100_000, ({ length }) => length);
  #towns: string[] | undefined;

  constructor(path: string) {
    this.#path = path;
    this.#database = openIndex(path);
    try {
      const prepared = Object.entries(QUERIES).map(([name, sql]) => [name, this.#database.prepare(sql).raw()]);
      this.#statements = Object.fromEntries(prepared);
      const version = scalar(this.#database, "SELECT value FROM meta WHERE name = 'street_keys_version'");
      this.#hasCurrentKeys = Number(version) === STREET_KEYS_VERSION;
    } catch (error) {
      this.close();
      throw damagedIndex(path, error);
    }
  }

  /** The town, if the index has only one. */
  get soleTown(): string | undefined {
    this.#towns ??= this.#json<string[]>("towns");
    return this.#towns.length === 1 ? this.#towns[0] : undefined;
  }

  /** The keys of the names that begin as this one does, each with its areas. */
  namesLike(key: string): Map<string, number[]> {
    const prefix = key.slice(0, PREFIX_LENGTH);
    return this.#names.get(prefix, () => {
      const names = new Map<string, number[]>();
      const cells = (this.#row<[string | null]>("names", prefix)[0] ?? "").split(" ");
      for (let at = 1; at < cells.length; at += 2) {
        const name = cells[at - 1] as string;
        const areas = names.get(name);
        if (areas) areas.push(Number(cells[at]));
        else names.set(name, [Number(cells[at])]);
      }
      return names;
    });
  }

  /** `key` is a `townKey` or a `postcodeKey`. One of a single character would read too many names. */
  areasNamed(key: string): Area[] {
    const ids = key.length > 3 ? this.namesLike(key).get(key) : undefined;
    return ids ? this.areas(ids) : [];
  }

  areas(ids: number[]): Area[] {
    const list = ids.join();
    return this.#areas.get(list, () => this.#json<AreaRow[]>("areas", `[${list}]`).map(toArea));
  }

  /** The areas' streets with these words as their key. */
  streetsNamed(areas: Area[], words: string[]): number[] {
    const wanted = keyHash(words.join(""));
    const ids: number[] = [];
    for (const area of areas) {
      // Hashes take far less memory than keys, and searching them is quicker than a map, which few areas would repay.
      const hashes = this.#keyHashes.get(area.id, () => Float64Array.from(this.#keysOf(area).split("\n"), keyHash));
      for (let at = hashes.indexOf(wanted); at >= 0; at = hashes.indexOf(wanted, at + 1))
        ids.push(area.firstStreet + at);
    }
    return ids;
  }

  similarNames(areas: Area[]): SimilarNames {
    const streetsOf = (area: Area): [string, number][] =>
      area.isListed
        ? []
        : this.#keysOf(area)
            .split("\n")
            .map((key, at) => [key, area.firstStreet + at]);
    return this.#similar.get(areas.map(({ id }) => id).join(), () => new SimilarNames(areas.flatMap(streetsOf)));
  }

  street(id: number): Street {
    const read = (): Street => {
      const [name, area, houses] = this.#row<[string, number, ArrayBuffer]>("street", id);
      return { name, area, houses: unpackHouses(Buffer.from(houses)) };
    };
    // Most streets of a large index are met once, and keeping them would only make the heap grow.
    const isRecent = this.#recentStreets[id % RECENT_STREETS] === id;
    this.#recentStreets[id % RECENT_STREETS] = id;
    return isRecent ? this.#streets.get(id, read) : read();
  }

  /** The streets with a house in the tile, and as negative ids the areas without streets. */
  tile(id: number): number[] {
    return this.#tiles.get(id, () => this.#json<number[]>("tile", id));
  }

  close(): void {
    closeDatabase(this.#database);
  }

  /** A line for each street. */
  #keysOf({ id, firstStreet, isListed }: Area): string {
    if (isListed) return "";
    const [stored] = this.#row<[string]>("streetKeys", id);
    if (this.#hasCurrentKeys) return stored;
    return this.#json<string[]>("streetNames", firstStreet, stored.split("\n").length).map(streetKey).join("\n");
  }

  #json<Value>(query: keyof typeof QUERIES, ...parameters: unknown[]): Value {
    return JSON.parse(this.#row<[string]>(query, ...parameters)[0]);
  }

  #row<Row>(query: keyof typeof QUERIES, ...parameters: unknown[]): Row {
    try {
      const row = this.#statements[query].get(parameters);
      if (row === undefined) throw new Error("a street is missing");
      return row as Row;
    } catch (error) {
      throw damagedIndex(this.#path, error);
    }
  }
}
