// The keys under which a look-up is stored. They are part of the stored format, so the way they are made never changes.
import { hash } from "node:crypto";

/** One value for each way of keying a look-up. */
export interface Keys<Value = string> {
  cache: Value;
  /** Leaves the credentials out, so that a job goes on under a renewed token. */
  journal: Value;
  /** As in a journal that the first release wrote. */
  v1: Value;
}

export function sameKeys<Value>(value: Value): Keys<Value> {
  return { cache: value, journal: value, v1: value };
}

export function mapKeys<From, To>({ cache, journal, v1 }: Keys<From>, change: (value: From) => To): Keys<To> {
  return { cache: change(cache), journal: change(journal), v1: change(v1) };
}

/** Sorts after every key that is in no group. */
export const GROUP_MARK = "~";

/** Begins the journal's keys of answers that are done with together, as those of one row are. */
export function groupKey(group: string): string {
  return GROUP_MARK + hash("sha256", group, "base64url").slice(0, 11);
}

/** Returns a function that hashes a query's identities, together with the name and the settings of its source. */
export function keyMaker(name: string, settings: Keys<unknown>): (identity: Keys) => Keys {
  const heads = mapKeys(settings, (value) => JSON.stringify([name, value]));
  const keyOf = (head: string, identity: string): string =>
    hash("sha256", `${head}\n${identity}`, "base64url").slice(0, 22);
  return (identity) => {
    const cache = keyOf(heads.cache, identity.cache);
    const other = (kind: keyof Keys): string =>
      heads[kind] === heads.cache && identity[kind] === identity.cache ? cache : keyOf(heads[kind], identity[kind]);
    return { cache, journal: other("journal"), v1: other("v1") };
  };
}
