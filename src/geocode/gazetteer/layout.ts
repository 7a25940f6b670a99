// The index file: a header of byte lengths, then one typed array after another.

export const INDEX_FILE = new URL("gazetteer.bin", import.meta.url);

/** Features are stored in this order, so each kind is one run of ids. Id 0 stands for "none". */
export const KINDS = ["country", "state", "county", "town", "postcode"] as const;
export type Kind = (typeof KINDS)[number];

export const UNITS_PER_DEGREE = 100_000;
/** A population is stored as its base-10 logarithm, in steps of this many to a power of ten. */
export const SIZE_STEPS = 25;
export const BUCKET_BITS = 17;

/** A posting is a feature id shifted left by two bits, which hold one of these. */
export const NAMING = { own: 0, alternate: 1, code: 2 } as const;

const COLUMN_TYPES = {
  /** Identifies the builder and data that made the file. */
  stamp: Uint8Array,
  /** The id after the last of each kind. */
  kindEnds: Uint32Array,

  // One value for each feature.
  lat: Int32Array,
  lng: Int32Array,
  size: Uint8Array,
  /** 1 for a town that is listed as part of another, or whose source does not say. */
  mayBeDistrict: Uint8Array,
  /** The smallest area that holds the feature. */
  parent: Uint16Array,
  geonameId: Uint32Array,
  labelStarts: Uint32Array,
  labels: Uint8Array,

  // One value for each country, state and county.
  /** Two ASCII letters; countries only. */
  countryCodes: Uint8Array,
  /** How far the area's towns typically lie from its centre. */
  radiusKm: Uint16Array,

  // The hash table of names. The keys are not stored: two hashes, 49 bits together, stand for each.
  bucketStarts: Uint32Array,
  checks: Int32Array,
  postings: Uint32Array,
};

type ColumnName = keyof typeof COLUMN_TYPES;
export type IndexArrays = { [Name in ColumnName]: (typeof COLUMN_TYPES)[Name]["prototype"] };

const COLUMN_NAMES = Object.keys(COLUMN_TYPES) as ColumnName[];

/** Every column starts on a multiple of four bytes, as a view of 32-bit numbers must. */
function padding(byteLength: number): number {
  return -byteLength & 3;
}

export function encodeColumns(columns: IndexArrays): Buffer {
  const header = Uint32Array.from(COLUMN_NAMES, (name) => columns[name].byteLength);
  return Buffer.concat(
    [header, ...COLUMN_NAMES.map((name) => columns[name])].flatMap(({ buffer, byteOffset, byteLength }) => [
      new Uint8Array(buffer, byteOffset, byteLength),
      new Uint8Array(padding(byteLength)),
    ]),
  );
}

/** Views into `file`; nothing is copied or parsed. */
export function decodeColumns(file: Uint8Array): IndexArrays {
  const buffer = file.buffer as ArrayBuffer;
  const header = new Uint32Array(buffer, file.byteOffset, COLUMN_NAMES.length);
  let offset = file.byteOffset + header.byteLength;
  const entries = COLUMN_NAMES.map((name, index) => {
    const View = COLUMN_TYPES[name];
    const byteLength = header[index] ?? 0;
    const column = new View(buffer, offset, byteLength / View.BYTES_PER_ELEMENT);
    offset += byteLength + padding(byteLength);
    return [name, column];
  });
  return Object.fromEntries(entries) as IndexArrays;
}

/** Two independent hashes of a key, which can be fed a word at a time. */
export class KeyHash {
  check = 0x811c9dc5 | 0;
  #spread = 0;

  add(text: string): this {
    let check = this.check;
    let spread = this.#spread;
    for (let index = 0; index < text.length; index++) {
      const unit = text.charCodeAt(index);
      check = Math.imul(check ^ unit, 0x01000193);
      spread = Math.imul((spread ^ (spread >>> 15)) + unit, 0x9e3779b1);
    }
    this.check = check;
    this.#spread = spread;
    return this;
  }

  get bucket(): number {
    return this.#spread >>> (32 - BUCKET_BITS);
  }
}

/** Keys with a "#" cannot come from words, so codes never meet names. */
export const codeKey = {
  country: (code: string): string => `#${code}`,
  zip: (zip: string): string => `#zip${zip}`,
  /** `path` is a GeoNames code of a state or county, such as "CA.08". */
  area: (path: string): string => `#area${path}`,
};
