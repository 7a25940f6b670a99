// Sorts points by area and street, on disk. The houses of a street share a line, which keeps the lines few.
import type { Point } from "../../../util/geo.js";
import { keyOf } from "../../gazetteer/normalize.js";
import { postcodeKey } from "../format.js";
import { streetKey } from "../street-key.js";
import type { AddressPoint } from "./address-point.js";
import { ExternalSort } from "./external-sort.js";
import { everydayName } from "./town-names.js";

/** Houses whose street and area are spelt alike. One street may come as several parts, one after another. */
export interface StreetPart extends Omit<AddressPoint, "number" | "lat" | "lng"> {
  areaKey: string;
  streetKey: string;
  houses: (Point & { label: string })[];
}

const MAX_HELD_POINTS = 100_000;
/** Whole numbers are quicker to write and to read than fractions. */
const SCALE = 1e6;

export class PointSort {
  readonly #lines = new ExternalSort();
  readonly #held = new Map<string, (string | number)[]>();
  #heldPoints = 0;
  size = 0;

  add({ country, state, city, postcode, aliases, street, number, lat, lng }: AddressPoint): void {
    const names = [country, state, city, postcode, aliases, street].join("\t");
    let houses = this.#held.get(names);
    if (!houses) {
      houses = [];
      this.#held.set(names, houses);
    }
    houses.push(number, Math.round(lat * SCALE), Math.round(lng * SCALE));
    this.size++;
    if (++this.#heldPoints >= MAX_HELD_POINTS) this.#flush();
  }

  *sorted(): Generator<StreetPart> {
    this.#flush();
    for (const line of this.#lines.sorted()) {
      const cells = line.split("\t");
      const [areaKey = "", key = "", country = "", state = "", city = "", postcode = "", aliases = "", street = ""] =
        cells;
      const houses: StreetPart["houses"] = [];
      for (let at = 8; at < cells.length; at += 3)
        houses.push({
          label: cells[at] as string,
          lat: Number(cells[at + 1]) / SCALE,
          lng: Number(cells[at + 2]) / SCALE,
        });
      yield { areaKey, streetKey: key, country, state, city, postcode, aliases, street, houses };
    }
  }

  close(): void {
    this.#lines.close();
  }

  #flush(): void {
    for (const [names, houses] of this.#held) {
      const [country, state = "", city = "", postcode = "", , street = ""] = names.split("\t");
      const areaKey = `${country}|${keyOf(state)}|${keyOf(everydayName(city))}|${postcodeKey(postcode)}`;
      this.#lines.add([areaKey, streetKey(street), names, houses.join("\t")].join("\t"));
    }
    this.#held.clear();
    this.#heldPoints = 0;
  }
}
