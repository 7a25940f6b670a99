// Finds a street's name among those of some areas: exactly, or else where just one name is close to it.
import { difference, groupsOf, REWORDED, type Shape, shapeOf } from "./street-shape.js";

/** The areas' streets of one name. */
interface Entry {
  key: string;
  ids: number[];
  shape?: Shape;
}

export class StreetNames {
  /** By the key without its spaces, so that `Haupt Str` is `Hauptstr`. */
  readonly #entries = new Map<string, Entry>();
  #groups: Map<string, Entry[]> | undefined;

  constructor(areas: readonly { firstStreet: number; streetKeys: string }[]) {
    for (const { firstStreet, streetKeys } of areas) {
      if (streetKeys === "") continue;
      const tight = streetKeys.replaceAll(" ", "").split("\n");
      for (const [at, key] of streetKeys.split("\n").entries()) {
        const entry = this.#entries.get(tight[at] as string);
        if (entry) entry.ids.push(firstStreet + at);
        else this.#entries.set(tight[at] as string, { key, ids: [firstStreet + at] });
      }
    }
  }

  get size(): number {
    return this.#entries.size;
  }

  exact(words: string[]): number[] | undefined {
    return this.#entries.get(words.join(""))?.ids;
  }

  #grouped(): Map<string, Entry[]> {
    if (this.#groups) return this.#groups;
    this.#groups = new Map();
    for (const entry of this.#entries.values()) {
      entry.shape = shapeOf(entry.key.split(" "));
      for (const name of groupsOf(entry.shape)) {
        const group = this.#groups.get(name);
        if (group) group.push(entry);
        else this.#groups.set(name, [entry]);
      }
    }
    return this.#groups;
  }

  /** `isRespelt` is false where a word had to be added, dropped or changed, which is the riskier step. */
  similar(words: string[]): { ids: number[]; isRespelt: boolean } | undefined {
    const asked = shapeOf(words);
    let best: { difference: number; entries: Entry[] } | undefined;
    for (const group of groupsOf(asked)) {
      for (const entry of this.#grouped().get(group) ?? []) {
        const found = difference(asked, entry.shape as Shape);
        if (found === undefined) continue;
        if (!best || found < best.difference) best = { difference: found, entries: [entry] };
        else if (found === best.difference && !best.entries.includes(entry)) best.entries.push(entry);
      }
    }
    const [only, other] = best?.entries ?? [];
    return best && only && !other ? { ids: only.ids, isRespelt: best.difference < REWORDED } : undefined;
  }
}
