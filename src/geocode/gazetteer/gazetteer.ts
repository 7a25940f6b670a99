// Read access to the index. A feature (country, state, county, town or postcode) is just its id.
import type { Point } from "../../util/geo.js";

import { roughKm } from "./distance.js";
import {
  codeKey,
  decodeColumns,
  type IndexArrays,
  KeyHash,
  KINDS,
  type Kind,
  SIZE_STEPS,
  UNITS_PER_DEGREE,
} from "./layout.js";
import { TERRITORIES } from "./territories.js";

export const NONE = 0;

export function featureOf(posting: number): number {
  return posting >>> 2;
}

export function namingOf(posting: number): number {
  return posting & 3;
}

function degrees(units = 0): number {
  return units / UNITS_PER_DEGREE;
}

export class Gazetteer {
  readonly #columns: IndexArrays;
  readonly #labels: Buffer;
  readonly #areaLabels = new Map<number, string>();
  readonly #countryCodes: string;
  /** For each country, the one whose territory it is, or `NONE`. */
  readonly #sovereigns: Uint16Array;

  constructor(file: Uint8Array) {
    this.#columns = decodeColumns(file);
    const { labels, countryCodes } = this.#columns;
    this.#labels = Buffer.from(labels.buffer, labels.byteOffset, labels.byteLength);
    this.#countryCodes = Buffer.from(countryCodes).toString("latin1");
    this.#sovereigns = new Uint16Array(this.range("country").end);
    for (const [country, territories] of Object.entries(TERRITORIES)) {
      for (const code of territories) this.#sovereigns[this.countryByCode(code)] = this.countryByCode(country);
    }
  }

  /** The postings under a key: areas first, then towns from the largest down. */
  lookUp({ bucket, check }: KeyHash): number[] | undefined {
    const { bucketStarts, checks, postings } = this.#columns;
    const end = bucketStarts[bucket + 1] ?? 0;
    let found: number[] | undefined;
    for (let slot = bucketStarts[bucket] ?? 0; slot < end; slot++) {
      if (checks[slot] !== check) continue;
      found ??= [];
      found.push(postings[slot] ?? 0);
    }
    return found;
  }

  byKey(key: string): number {
    return featureOf(this.lookUp(new KeyHash().add(key))?.[0] ?? NONE);
  }

  countryByCode(code: string): number {
    return this.byKey(codeKey.country(code));
  }

  /** All features of one kind are the ids from `first` up to, but not including, `end`. */
  range(kind: Kind): { first: number; end: number } {
    const index = KINDS.indexOf(kind);
    return { first: this.#columns.kindEnds[index - 1] ?? 1, end: this.#columns.kindEnds[index] ?? 1 };
  }

  kind(id: number): Kind {
    const { kindEnds } = this.#columns;
    let index = 0;
    while (index < KINDS.length - 1 && id >= (kindEnds[index] ?? 0)) index++;
    return KINDS[index] ?? "postcode";
  }

  point(id: number): Point {
    const { lat, lng } = this.#columns;
    return { lat: degrees(lat[id]), lng: degrees(lng[id]) };
  }

  km(from: number, to: number): number {
    const { lat, lng } = this.#columns;
    return roughKm(degrees(lat[from]), degrees(lng[from]), degrees(lat[to]), degrees(lng[to]));
  }

  /** The base-10 logarithm of the population: 5 is 100,000 people. */
  size(id: number): number {
    return (this.#columns.size[id] ?? 0) / SIZE_STEPS;
  }

  mayBeDistrict(town: number): boolean {
    return this.#columns.mayBeDistrict[town] === 1;
  }

  radiusKm(area: number): number {
    return this.#columns.radiusKm[area] ?? 0;
  }

  geonameId(id: number): number {
    return this.#columns.geonameId[id] ?? 0;
  }

  /** The name; for a postcode, the name of its post town. */
  label(id: number): string {
    const { labelStarts } = this.#columns;
    return this.#labels.toString("utf8", labelStarts[id], labelStarts[id + 1]);
  }

  /** Like `label`, but remembered: a few areas recur in every row. */
  areaLabel(area: number): string {
    const label = this.#areaLabels.get(area) ?? this.label(area);
    this.#areaLabels.set(area, label);
    return label;
  }

  parent(id: number): number {
    return this.#columns.parent[id] ?? NONE;
  }

  /** The feature itself or the area around it that is of this kind. */
  enclosing(id: number, kind: Kind): number {
    let area = id;
    while (area !== NONE && this.kind(area) !== kind) area = this.parent(area);
    return area;
  }

  country(id: number): number {
    const { parent } = this.#columns;
    let area = id;
    while (area >= this.#sovereigns.length) area = parent[area] ?? NONE;
    return area;
  }

  countryCode(id: number): string {
    const start = this.country(id) * 2;
    return this.#countryCodes.slice(start, start + 2);
  }

  contains(area: number, id: number): boolean {
    let inner = id;
    while (inner > area) inner = this.parent(inner);
    return inner === area;
  }

  /** Like `contains`, but a country's territories count as part of it. */
  belongsTo(id: number, area: number): boolean {
    if (area >= this.#sovereigns.length) return this.contains(area, id);
    const country = this.country(id);
    return country === area || this.#sovereigns[country] === area;
  }
}
