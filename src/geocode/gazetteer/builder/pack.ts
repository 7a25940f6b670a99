// Packs the features into the arrays of the index.

import { BUCKET_BITS, type IndexArrays, KeyHash, KINDS, SCALE, toPosting } from "../index-file.js";
import type { Feature } from "./feature.js";

const NO_FEATURE: Feature = { kind: "country", label: "", path: "--", lat: 0, lng: 0, population: 1, keys: new Map() };
/** The `parent` array has 16 bits. */
const MAX_AREAS = 2 ** 16;

function runningTotals(counts: Iterable<number>): Uint32Array {
  let total = 0;
  return Uint32Array.from([0, ...counts], (count) => {
    total += count;
    return total;
  });
}

function packKeys(features: Feature[]): Pick<IndexArrays, "bucketStarts" | "checksums" | "postings"> {
  const buckets = Array.from({ length: 2 ** BUCKET_BITS }, (): { checksum: number; posting: number }[] => []);
  for (const [id, feature] of features.entries()) {
    for (const [key, nameType] of feature.keys) {
      const hash = new KeyHash().add(key);
      buckets[hash.bucket]?.push({ checksum: hash.checksum, posting: toPosting(id, nameType) });
    }
  }
  const entries = buckets.flat();
  return {
    bucketStarts: runningTotals(buckets.map(({ length }) => length)),
    checksums: new Int32Array(entries.map(({ checksum }) => checksum)),
    postings: new Uint32Array(entries.map(({ posting }) => posting)),
  };
}

export function packFeatures(unordered: Feature[]): Omit<IndexArrays, "fingerprint"> {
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
    lat: new Int32Array(features.map(({ lat }) => Math.round(lat * SCALE.degrees))),
    lng: new Int32Array(features.map(({ lng }) => Math.round(lng * SCALE.degrees))),
    logPopulation: new Uint8Array(features.map((one) => Math.round(Math.log10(one.population) * SCALE.logPopulation))),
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
