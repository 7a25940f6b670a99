// Lays features out as the columns of the index.

import { BUCKET_BITS, type IndexArrays, KeyHash, KINDS, SIZE_STEPS, UNITS_PER_DEGREE } from "../layout.js";
import type { Feature } from "./feature.js";

const NO_FEATURE: Feature = { kind: "country", label: "", path: "--", lat: 0, lng: 0, population: 1, keys: new Map() };
/** The `parent` column has 16 bits. */
const MAX_AREAS = 2 ** 16;

function runningTotals(counts: Iterable<number>): Uint32Array {
  let total = 0;
  return Uint32Array.from([0, ...counts], (count) => {
    total += count;
    return total;
  });
}

function packKeys(features: Feature[]): Pick<IndexArrays, "bucketStarts" | "checks" | "postings"> {
  const counts = new Uint32Array(2 ** BUCKET_BITS);
  const entries: { bucket: number; check: number; posting: number }[] = [];
  for (const [id, feature] of features.entries()) {
    for (const [key, naming] of feature.keys) {
      const { bucket, check } = new KeyHash().add(key);
      counts[bucket] = (counts[bucket] ?? 0) + 1;
      entries.push({ bucket, check, posting: (id << 2) | naming });
    }
  }
  const bucketStarts = runningTotals(counts);
  const nextSlots = bucketStarts.slice();
  const checks = new Int32Array(entries.length);
  const postings = new Uint32Array(entries.length);
  for (const { bucket, check, posting } of entries) {
    const slot = nextSlots[bucket] ?? 0;
    nextSlots[bucket] = slot + 1;
    checks[slot] = check;
    postings[slot] = posting;
  }
  return { bucketStarts, checks, postings };
}

export function packFeatures(unordered: Feature[]): Omit<IndexArrays, "stamp"> {
  const groups = KINDS.map((kind) =>
    unordered.filter((feature) => feature.kind === kind).sort((a, b) => b.population - a.population),
  );
  groups[0]?.unshift(NO_FEATURE);
  const features = groups.flat();
  const areas = features.filter(({ path }) => path);
  if (areas.length > MAX_AREAS) throw new Error(`The index holds ${MAX_AREAS} areas, not ${areas.length}.`);
  const areaIds = new Map(areas.map((area, id) => [area, id]));
  return {
    kindEnds: runningTotals(groups.map(({ length }) => length)).slice(1),
    lat: new Int32Array(features.map(({ lat }) => Math.round(lat * UNITS_PER_DEGREE))),
    lng: new Int32Array(features.map(({ lng }) => Math.round(lng * UNITS_PER_DEGREE))),
    size: new Uint8Array(features.map(({ population }) => Math.round(Math.log10(population) * SIZE_STEPS))),
    mayBeDistrict: new Uint8Array(features.map(({ mayBeDistrict }) => (mayBeDistrict ? 1 : 0))),
    parent: new Uint16Array(features.map(({ parent }) => areaIds.get(parent ?? NO_FEATURE) ?? 0)),
    geonameId: new Uint32Array(features.map(({ geonameId }) => geonameId ?? 0)),
    labelStarts: runningTotals(features.map(({ label }) => Buffer.byteLength(label))),
    labels: Buffer.from(features.map(({ label }) => label).join("")),
    countryCodes: Buffer.from(areas.map(({ kind, path }) => (kind === "country" ? path : "")).join("")),
    radiusKm: new Uint16Array(areas.map(({ radiusKm }) => radiusKm ?? 0)),
    ...packKeys(features),
  };
}
