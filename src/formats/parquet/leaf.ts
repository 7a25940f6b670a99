// One stored column of a row group, unpacked a page at a time.
import { crc32 } from "node:zlib";
import type { PageHeader, SchemaElement } from "hyparquet";
import { parquetHeader } from "hyparquet/src/column.js";
import { decompress } from "../typed/decompress.js";
import { decodeValues, runs, type Stored, type Values } from "./encodings.js";
import { checkThrift, cursorOn } from "./thrift.js";

/** How many of a value's ancestors may be absent, and how many may repeat. */
export interface Levels {
  definition: number;
  repetition: number;
}

/** The most that a value's levels and its key or offset take. */
const BYTES_PER_VALUE = 12;
const NO_LEVELS = new Uint16Array();

export class Leaf {
  readonly #element: SchemaElement;
  readonly #most: Levels;
  readonly #hold: (change: number) => void;
  #chunk: Buffer = Buffer.alloc(0);
  #codec = "";
  #dictionary: Values | undefined;
  #page = { count: 0, definitions: NO_LEVELS, repetitions: NO_LEVELS, values: (() => undefined) as Values };
  #held = { dictionary: 0, page: 0 };
  #at = 0;
  #valueAt = 0;

  /** `hold` hears of memory before it is taken. */
  constructor(element: SchemaElement, most: Levels, hold: (change: number) => void) {
    this.#element = element;
    this.#most = most;
    this.#hold = hold;
  }

  open(chunk: Buffer, codec: string): void {
    [this.#chunk, this.#codec, this.#dictionary] = [chunk, codec, undefined];
    this.#held = { dictionary: 0, page: 0 };
  }

  get ended(): boolean {
    while (this.#at >= this.#page.count && this.#chunk.length > 0) this.#turnPage();
    return this.#at >= this.#page.count;
  }

  get definition(): number {
    if (this.ended) throw new Error("a column has too few values");
    return this.#page.definitions[this.#at] ?? 0;
  }

  get repetition(): number {
    return this.ended ? 0 : (this.#page.repetitions[this.#at] ?? 0);
  }

  next(): Stored | null {
    const value = this.definition === this.#most.definition ? this.#page.values(this.#valueAt++) : null;
    if (value === undefined) throw new Error("a value is missing from its page");
    this.#at++;
    return value;
  }

  #turnPage(): void {
    checkThrift(this.#chunk);
    const cursor = cursorOn(this.#chunk);
    const header = parquetHeader(cursor);
    const end = cursor.offset + header.compressed_page_size;
    if (!(end >= cursor.offset && end <= this.#chunk.length)) throw new Error("a page lies outside its column");
    const stored = this.#chunk.subarray(cursor.offset, end);
    this.#chunk = this.#chunk.subarray(end);
    if (header.crc !== undefined && header.crc >>> 0 !== crc32(stored)) throw new Error("a page fails its checksum");
    if (header.type === "INDEX_PAGE") return;

    const { data_page_header: v1, data_page_header_v2: v2, dictionary_page_header: words } = header;
    const count = (words ?? v2 ?? v1)?.num_values ?? -1;
    if (!(count >= 0 && header.uncompressed_page_size >= 0)) throw new Error("a page is unsound");
    const [part, size] = [
      words ? "dictionary" : "page",
      header.uncompressed_page_size + count * BYTES_PER_VALUE,
    ] as const;
    this.#hold(size - this.#held[part]);
    this.#held[part] = size;
    if (words) {
      const bytes = decompress(this.#codec, stored, header.uncompressed_page_size);
      this.#dictionary = decodeValues(bytes, "PLAIN", count, this.#element);
    } else this.#load(this.#sections(stored, header), count, (v2 ?? v1)?.encoding ?? "");
  }

  /** The repetition levels, the definition levels and the values. */
  #sections(stored: Buffer, { uncompressed_page_size: size, data_page_header_v2: v2 }: PageHeader): Sections {
    if (v2) {
      const middle = v2.repetition_levels_byte_length;
      const end = middle + v2.definition_levels_byte_length;
      if (!(middle >= 0 && end >= middle)) throw new Error("a page is unsound");
      const values = decompress(v2.is_compressed ? this.#codec : "UNCOMPRESSED", stored.subarray(end), size - end);
      return [stored.subarray(0, middle), stored.subarray(middle, end), values];
    }
    const page = decompress(this.#codec, stored, size);
    const middle = this.#most.repetition > 0 ? 4 + page.readUInt32LE(0) : 0;
    const end = this.#most.definition > 0 ? middle + 4 + page.readUInt32LE(middle) : middle;
    return [page.subarray(4, middle), page.subarray(middle + 4, end), page.subarray(end)];
  }

  #load([repeated, defined, stored]: Sections, count: number, encoding: string): void {
    const levels = (bytes: Buffer, most: number): typeof NO_LEVELS =>
      most === 0 ? NO_LEVELS : runs(bytes, 32 - Math.clz32(most), new Uint16Array(count));
    const definitions = levels(defined, this.#most.definition);
    const present = definitions.reduce((sum, level) => (level === this.#most.definition ? sum : sum - 1), count);
    const values = decodeValues(stored, encoding, present, this.#element, this.#dictionary);
    this.#page = { count, definitions, repetitions: levels(repeated, this.#most.repetition), values };
    [this.#at, this.#valueAt] = [0, 0];
  }
}

type Sections = [Buffer, Buffer, Buffer];
