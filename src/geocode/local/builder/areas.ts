// Turns sorted points into the index's areas, streets, names and tiles.
import { distance } from "geokdbush";
import type { Point } from "../../../util/geo.js";
import { postcodeKey, tileOf, townKey } from "../format.js";
import { type House, numberOf, packHouses } from "../houses.js";
import { countryAround } from "./geography.js";
import type { IndexWriter } from "./index-writer.js";
import type { StreetPart } from "./point-sort.js";
import type { BuildStatus } from "./status.js";
import { everydayName, variantsOf } from "./town-names.js";

/** Equal labels that lie further apart are both kept, so that a match can see the ambiguity. */
const MAX_UNIT_KM = 0.2;
/** Bounds the work on a label that a register repeats all over an area. */
const MAX_COMPARED = 50;

/** The mean of the points so far. */
class Centre implements Point {
  lat = 0;
  lng = 0;
  size = 0;

  add({ lat, lng }: Point): void {
    this.size++;
    this.lat += (lat - this.lat) / this.size;
    this.lng += (lng - this.lng) / this.size;
  }
}

/** Sorted by number, with the units of a house as one point. */
function distinctHouses(parts: StreetPart[]): House[] {
  const byLabel = new Map<string, { label: string; centre: Centre }[]>();
  for (const house of parts.flatMap(({ houses }) => houses)) {
    const key = house.label.toLowerCase().replace(/ (?!\d)/g, "");
    const known = byLabel.get(key) ?? [];
    byLabel.set(key, known);
    const isNear = ({ centre }: { centre: Point }): boolean =>
      distance(house.lng, house.lat, centre.lng, centre.lat) <= MAX_UNIT_KM;
    const same = known.slice(-MAX_COMPARED).find(isNear);
    const centre = same?.centre ?? new Centre();
    if (!same) known.push({ label: house.label, centre });
    centre.add(house);
  }
  return [...byLabel.values()]
    .flat()
    .map(({ label, centre: { lat, lng } }): House => ({ number: numberOf(label) ?? 0, label, lat, lng }))
    .sort((a, b) => a.number - b.number || Number(a.label > b.label) - Number(a.label < b.label));
}

/** A spelling in mixed case is better than one in capitals; of equals, the earlier stays. */
function betterSpelling(known: string, other: string): string {
  const isMixed = (name: string): boolean => /\p{Lu}/u.test(name) && /\p{Ll}/u.test(name);
  return known === "" || (known !== other && !isMixed(known) && isMixed(other)) ? other : known;
}

class Area {
  readonly #id: number;
  readonly #writer: IndexWriter;
  readonly #firstStreet: number;
  readonly #streetKeys: string[] = [];
  readonly #townNames = new Set<string>();
  readonly #houses = new Centre();
  /** Of the points from a list of postcodes, which count only if there are no houses. */
  readonly #listed = new Centre();
  readonly first: StreetPart;
  #town = "";
  #state = "";

  constructor(first: StreetPart, writer: IndexWriter) {
    this.first = first;
    this.#writer = writer;
    this.#id = writer.counts.areas + 1;
    this.#firstStreet = writer.counts.streets + 1;
  }

  addStreet(parts: StreetPart[]): void {
    const spellings = new Map<string, number>();
    for (const { city, aliases, state, street, houses } of parts) {
      for (const name of [city, ...aliases.split("|")]) this.#townNames.add(name);
      this.#town = betterSpelling(this.#town, everydayName(city));
      this.#state ||= state;
      spellings.set(street, (spellings.get(street) ?? 0) + houses.length);
    }
    const key = parts[0]?.streetKey;
    if (!key) {
      for (const point of parts.flatMap(({ houses }) => houses)) this.#listed.add(point);
      return;
    }
    const name = [...spellings]
      .sort((a, b) => b[1] - a[1])
      .map(([spelling]) => spelling)
      .reduce(betterSpelling);
    const houses = distinctHouses(parts);
    const id = this.#firstStreet + this.#streetKeys.length;
    this.#streetKeys.push(key);
    this.#writer.insert("streets", [id, this.#id, name, packHouses(houses).toString("hex")]);
    for (const tile of new Set(houses.map(tileOf))) this.#writer.insert("tiles", [tile, id]);
    for (const house of houses) this.#houses.add(house);
  }

  /** Returns the number of its houses. */
  finish(): number {
    const centre = this.#houses.size > 0 ? this.#houses : this.#listed;
    const { postcode, country } = this.first;
    const place = [country || countryAround(centre), this.#state, this.#town, postcode, centre.lat, centre.lng];
    this.#writer.insert("areas", [this.#id, ...place, this.#firstStreet, this.#streetKeys.join("\n")]);
    const keys = new Set([...[...this.#townNames].flatMap(variantsOf).map(townKey), postcodeKey(postcode)]);
    for (const key of keys)
      if (key !== townKey("") && key !== postcodeKey("")) this.#writer.insert("names", [key, this.#id]);
    if (this.#houses.size === 0) this.#writer.insert("tiles", [tileOf(centre), -this.#id]);
    return this.#houses.size;
  }
}

function* byStreet(sorted: Iterable<StreetPart>): Generator<[StreetPart, ...StreetPart[]]> {
  let parts: [StreetPart, ...StreetPart[]] | undefined;
  for (const part of sorted) {
    if (parts?.[0].areaKey === part.areaKey && parts[0].streetKey === part.streetKey) parts.push(part);
    else {
      if (parts) yield parts;
      parts = [part];
    }
  }
  if (parts) yield parts;
}

/** Returns the number of houses. */
export async function writeAreas(
  sorted: Iterable<StreetPart>,
  writer: IndexWriter,
  status: BuildStatus,
): Promise<number> {
  let area: Area | undefined;
  let houses = 0;
  for (const parts of byStreet(sorted)) {
    if (area?.first.areaKey !== parts[0].areaKey) {
      houses += area?.finish() ?? 0;
      area = new Area(parts[0], writer);
    }
    area.addStreet(parts);
    await status.advance(parts.reduce((sum, part) => sum + part.houses.length, 0));
  }
  return houses + (area?.finish() ?? 0);
}
