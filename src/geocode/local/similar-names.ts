// Finds a street whose name is close to the one asked for, if just one of some areas' streets is.
import { difference, groupsOf, REWORDED, type Shape, shapeOf } from "./street-shape.js";

/** The areas' streets of one name. */
interface Entry {
  shape: Shape;
  ids: number[];
}

export class SimilarNames {
  readonly #groups = new Map<string, Entry[]>();
  readonly size: number;

  constructor(streets: Iterable<[key: string, id: number]>) {
    const entries = new Map<string, Entry>();
    for (const [key, id] of streets) {
      const tight = key.replaceAll(" ", "");
      const entry = entries.get(tight) ?? this.#add({ shape: shapeOf(key.split(" ")), ids: [] });
      entries.set(tight, entry);
      entry.ids.push(id);
    }
    this.size = entries.size;
  }

  /** `isRespelt` is false where a word had to be added, dropped or changed, which is the riskier step. */
  find(words: string[]): { ids: number[]; isRespelt: boolean } | undefined {
    const asked = shapeOf(words);
    let best: { difference: number; entries: Entry[] } | undefined;
    for (const group of groupsOf(asked)) {
      for (const entry of this.#groups.get(group) ?? []) {
        const found = difference(asked, entry.shape);
        if (found === undefined) continue;
        if (!best || found < best.difference) best = { difference: found, entries: [entry] };
        else if (found === best.difference && !best.entries.includes(entry)) best.entries.push(entry);
      }
    }
    const [only, other] = best?.entries ?? [];
    return best && only && !other ? { ids: only.ids, isRespelt: best.difference < REWORDED } : undefined;
  }

  #add(entry: Entry): Entry {
    for (const name of groupsOf(entry.shape)) {
      const group = this.#groups.get(name);
      if (group) group.push(entry);
      else this.#groups.set(name, [entry]);
    }
    return entry;
  }
}
