// The format of the index file: a header of byte lengths, followed by the typed arrays.

export const INDEX_FILE = new URL("gazetteer.bin", import.meta.url);

/** Features are stored in this order, so each kind has consecutive ids. Id 0 is unused. */
export const KINDS = ["country", "state", "county", "town", "postcode"] as const;
export type FeatureKind = (typeof KINDS)[number];

/** These values are stored as integers, multiplied by their scale. */
export const SCALE = { degrees: 100_000, logPopulation: 25 };
export const BUCKET_BITS = 17;

export const NAME_TYPE = { primary: 0, alternate: 1, code: 2 } as const;

/** A posting is one entry under a key. Its low two bits hold the `NAME_TYPE`, and the rest hold the feature's id. */
export const toPosting = (id: number, nameType: number): number => (id << 2) | nameType;
export const featureOf = (posting: number): number => posting >>> 2;
export const nameTypeOf = (posting: number): number => posting & 3;

const ARRAY_TYPES = {
  /** A hash of the builder and the data that made the file. */
  fingerprint: Uint8Array,
  /** The exclusive end of each kind's ids. */
  kindEnds: Uint32Array,

  // One value for each feature.
  lat: Int32Array,
  lng: Int32Array,
  logPopulation: Uint8Array,
  /** It is 1 if the town is listed as part of another town, or if its source does not say. */
  mayBeDistrict: Uint8Array,
  /** The smallest area that holds the feature. */
  parent: Uint16Array,
  geonameId: Uint32Array,
  labelStarts: Uint32Array,
  labels: Uint8Array,

  // One value for each country, state and county.
  /** Each country has two ASCII letters here. Other areas have none. */
  countryCodes: Uint8Array,
  /** The median distance of the area's towns from its centre. */
  radiusKm: Uint16Array,

  // The hash table of names. A key is not stored: its bucket and its checksum, 49 bits together, identify it.
  bucketStarts: Uint32Array,
  checksums: Int32Array,
  postings: Uint32Array,
};

type ArrayName = keyof typeof ARRAY_TYPES;
export type IndexArrays = { [Name in ArrayName]: (typeof ARRAY_TYPES)[Name]["prototype"] };

const ARRAY_NAMES = Object.keys(ARRAY_TYPES) as ArrayName[];

/** Every array is aligned to four bytes, which a view of 32-bit numbers requires. */
function padding(byteLength: number): number {
  return -byteLength & 3;
}

export function encodeIndex(arrays: IndexArrays): Buffer {
  const header = Uint32Array.from(ARRAY_NAMES, (name) => arrays[name].byteLength);
  return Buffer.concat(
    [header, ...ARRAY_NAMES.map((name) => arrays[name])].flatMap(({ buffer, byteOffset, byteLength }) => [
      new Uint8Array(buffer, byteOffset, byteLength),
      new Uint8Array(padding(byteLength)),
    ]),
  );
}

/** Returns views into `file`, so nothing is copied or parsed. */
export function decodeIndex(file: Uint8Array): IndexArrays {
  const buffer = file.buffer as ArrayBuffer;
  const header = new Uint32Array(buffer, file.byteOffset, ARRAY_NAMES.length);
  let offset = file.byteOffset + header.byteLength;
  const entries = ARRAY_NAMES.map((name, index) => {
    const View = ARRAY_TYPES[name];
    const byteLength = header[index] ?? 0;
    const array = new View(buffer, offset, byteLength / View.BYTES_PER_ELEMENT);
    offset += byteLength + padding(byteLength);
    return [name, array];
  });
  return Object.fromEntries(entries) as IndexArrays;
}

/** Computes two independent hashes of a key. It is incremental, so a name can be extended word by word. */
export class KeyHash {
  checksum = 0x811c9dc5 | 0;
  #bucketHash = 0;

  add(text: string): this {
    let checksum = this.checksum;
    let bucketHash = this.#bucketHash;
    for (let index = 0; index < text.length; index++) {
      const unit = text.charCodeAt(index);
      checksum = Math.imul(checksum ^ unit, 0x01000193);
      bucketHash = Math.imul((bucketHash ^ (bucketHash >>> 15)) + unit, 0x9e3779b1);
    }
    this.checksum = checksum;
    this.#bucketHash = bucketHash;
    return this;
  }

  get bucket(): number {
    return this.#bucketHash >>> (32 - BUCKET_BITS);
  }
}

/** The keys of codes start with "#", so they cannot collide with names. */
export const codeKey = {
  country: (code: string): string => `#${code}`,
  zip: (zip: string): string => `#zip${zip}`,
  /** `path` is a GeoNames code of a state or county, such as "CA.08". */
  area: (path: string): string => `#area${path}`,
};
