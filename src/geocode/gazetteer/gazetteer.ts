// Read access to the index. A feature (a country, state, county, town or postcode) is represented by its id.

import type { Point } from "../../util/geo.js";
import { TERRITORIES } from "../countries.js";
import { roughKm } from "./distance.js";
import {
  codeKey,
  decodeIndex,
  type FeatureKind,
  featureOf,
  type IndexArrays,
  KeyHash,
  KINDS,
  SCALE,
} from "./index-file.js";

/** The id that stands for no feature. */
export const NONE = 0;
/** A large town has about 16,000 people, a city has 100,000, and a metropolis has 800,000. */
export const LOG_POPULATION = { largeTown: 4.2, city: 5, metropolis: 5.9 };

function degrees(units = 0): number {
  return units / SCALE.degrees;
}

export class Gazetteer {
  readonly #arrays: IndexArrays;
  readonly #labels: Buffer;
  readonly #areaLabels = new Map<number, string>();
  readonly #countryCodes: string;
  /** Maps each territory to the country that it belongs to, and every other country to `NONE`. */
  readonly #sovereigns: Uint16Array;

  constructor(file: Uint8Array) {
    this.#arrays = decodeIndex(file);
    const { labels, countryCodes } = this.#arrays;
    this.#labels = Buffer.from(labels.buffer, labels.byteOffset, labels.byteLength);
    this.#countryCodes = Buffer.from(countryCodes).toString("latin1");
    this.#sovereigns = new Uint16Array(this.range("country").end);
    for (const [country, territories] of Object.entries(TERRITORIES)) {
      for (const code of territories) this.#sovereigns[this.countryByCode(code)] = this.countryByCode(country);
    }
  }

  /** Returns a key's postings: areas first, then towns in descending order of population. */
  lookUp(key: string | KeyHash): number[] | undefined {
    const { bucket, checksum } = typeof key === "string" ? new KeyHash().add(key) : key;
    const { bucketStarts, checksums, postings } = this.#arrays;
    const end = bucketStarts[bucket + 1] ?? 0;
    let found: number[] | undefined;
    for (let slot = bucketStarts[bucket] ?? 0; slot < end; slot++) {
      if (checksums[slot] !== checksum) continue;
      found ??= [];
      found.push(postings[slot] ?? 0);
    }
    return found;
  }

  /** The features of one kind that have this key. */
  named(key: string, kind: FeatureKind): number[] {
    return (this.lookUp(key) ?? []).map(featureOf).filter((id) => this.kind(id) === kind);
  }

  /** A US ZIP code, with or without its last four digits. */
  byZip(code: string): number {
    return this.byKey(codeKey.zip(code.slice(0, 5)));
  }

  byKey(key: string): number {
    return featureOf(this.lookUp(key)?.[0] ?? NONE);
  }

  countryByCode(code: string): number {
    return this.byKey(codeKey.country(code));
  }

  /** The features of one kind have consecutive ids. `end` is exclusive. */
  range(kind: FeatureKind): { first: number; end: number } {
    const index = KINDS.indexOf(kind);
    return { first: this.#arrays.kindEnds[index - 1] ?? 1, end: this.#arrays.kindEnds[index] ?? 1 };
  }

  kind(id: number): FeatureKind {
    const { kindEnds } = this.#arrays;
    let index = 0;
    while (index < KINDS.length - 1 && id >= (kindEnds[index] ?? 0)) index++;
    return KINDS[index] ?? "postcode";
  }

  point(id: number): Point {
    const { lat, lng } = this.#arrays;
    return { lat: degrees(lat[id]), lng: degrees(lng[id]) };
  }

  km(from: number, to: number): number {
    const { lat, lng } = this.#arrays;
    return roughKm(degrees(lat[from]), degrees(lng[from]), degrees(lat[to]), degrees(lng[to]));
  }

  /** The base is 10, so 5 means 100,000 people. */
  logPopulation(id: number): number {
    return (this.#arrays.logPopulation[id] ?? 0) / SCALE.logPopulation;
  }

  mayBeDistrict(town: number): boolean {
    return this.#arrays.mayBeDistrict[town] === 1;
  }

  radiusKm(area: number): number {
    return this.#arrays.radiusKm[area] ?? 0;
  }

  geonameId(id: number): number {
    return this.#arrays.geonameId[id] ?? 0;
  }

  /** Returns the feature's name. A postcode has the name of its post town. */
  label(id: number): string {
    const { labelStarts } = this.#arrays;
    return this.#labels.toString("utf8", labelStarts[id], labelStarts[id + 1]);
  }

  /** This is `label` with a cache, because the same few areas recur in every row. */
  areaLabel(area: number): string {
    const label = this.#areaLabels.get(area) ?? this.label(area);
    this.#areaLabels.set(area, label);
    return label;
  }

  parent(id: number): number {
    return this.#arrays.parent[id] ?? NONE;
  }

  /** Returns the feature itself or its ancestor of the given kind, or `NONE`. */
  enclosing(id: number, kind: FeatureKind): number {
    let area = id;
    while (area !== NONE && this.kind(area) !== kind) area = this.parent(area);
    return area;
  }

  country(id: number): number {
    const { parent } = this.#arrays;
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

  /** Unlike `contains`, this counts a country's territories as part of it. */
  belongsTo(id: number, area: number): boolean {
    if (area >= this.#sovereigns.length) return this.contains(area, id);
    const country = this.country(id);
    return country === area || this.#sovereigns[country] === area;
  }
}
