// Reads one leaf column of a row group, decompressing a page at a time.
import { crc32 } from "node:zlib";
import type { PageHeader, SchemaElement } from "hyparquet";
import { parquetHeader } from "hyparquet/src/column.js";
import { decompress } from "../typed/decompress.js";
import { decodeRle, decodeValues, type PageValues, type PhysicalValue } from "./encodings.js";
import { checkThrift, cursorOn } from "./thrift.js";

/** A field's maximum levels: how many of the fields on its path are optional, and how many repeated. */
export interface Levels {
  definition: number;
  repetition: number;
}

/** An upper bound on the memory for one value's levels and its dictionary key or offset. */
const BYTES_PER_VALUE = 12;
const NO_LEVELS = new Uint16Array();

type Sections = [repetitionLevels: Buffer, definitionLevels: Buffer, values: Buffer];

export class ColumnReader {
  readonly #element: SchemaElement;
  readonly #maxLevels: Levels;
  readonly #reserve: (change: number) => void;
  #chunk: Buffer = Buffer.alloc(0);
  #codec = "";
  #dictionary: PageValues | undefined;
  #page = { count: 0, definitions: NO_LEVELS, repetitions: NO_LEVELS, values: (() => undefined) as PageValues };
  #reserved = { dictionary: 0, page: 0 };
  #index = 0;
  #valueIndex = 0;

  /** `reserve` is told of each change in memory use before the allocation, and throws if that is too much. */
  constructor(element: SchemaElement, max: Levels, reserve: (change: number) => void) {
    this.#element = element;
    this.#maxLevels = max;
    this.#reserve = reserve;
  }

  open(chunk: Buffer, codec: string): void {
    [this.#chunk, this.#codec, this.#dictionary] = [chunk, codec, undefined];
    this.#reserved = { dictionary: 0, page: 0 };
  }

  get ended(): boolean {
    while (this.#index >= this.#page.count && this.#chunk.length > 0) this.#nextPage();
    return this.#index >= this.#page.count;
  }

  get definition(): number {
    if (this.ended) throw new Error("a column has too few values");
    return this.#page.definitions[this.#index] ?? 0;
  }

  get repetition(): number {
    return this.ended ? 0 : (this.#page.repetitions[this.#index] ?? 0);
  }

  next(): PhysicalValue | null {
    const value = this.definition === this.#maxLevels.definition ? this.#page.values(this.#valueIndex++) : null;
    if (value === undefined) throw new Error("a value is missing from its page");
    this.#index++;
    return value;
  }

  #nextPage(): void {
    checkThrift(this.#chunk);
    const cursor = cursorOn(this.#chunk);
    const header = parquetHeader(cursor);
    const end = cursor.offset + header.compressed_page_size;
    if (!(end >= cursor.offset && end <= this.#chunk.length)) throw new Error("a page lies outside its column");
    const stored = this.#chunk.subarray(cursor.offset, end);
    this.#chunk = this.#chunk.subarray(end);
    if (header.crc !== undefined && header.crc >>> 0 !== crc32(stored)) throw new Error("a page fails its checksum");
    if (header.type === "INDEX_PAGE") return;

    const { data_page_header: v1, data_page_header_v2: v2, dictionary_page_header: dictionary } = header;
    const count = (dictionary ?? v2 ?? v1)?.num_values ?? -1;
    if (!(count >= 0 && header.uncompressed_page_size >= 0)) throw new Error("a page is unsound");
    const part = dictionary ? "dictionary" : "page";
    const size = header.uncompressed_page_size + count * BYTES_PER_VALUE;
    this.#reserve(size - this.#reserved[part]);
    this.#reserved[part] = size;
    if (dictionary) {
      const bytes = decompress(this.#codec, stored, header.uncompressed_page_size);
      this.#dictionary = decodeValues(bytes, "PLAIN", count, this.#element);
    } else this.#load(this.#sections(stored, header), count, (v2 ?? v1)?.encoding ?? "");
  }

  #sections(stored: Buffer, { uncompressed_page_size: size, data_page_header_v2: v2 }: PageHeader): Sections {
    if (v2) {
      const middle = v2.repetition_levels_byte_length;
      const end = middle + v2.definition_levels_byte_length;
      if (!(middle >= 0 && end >= middle)) throw new Error("a page is unsound");
      const values = decompress(v2.is_compressed ? this.#codec : "UNCOMPRESSED", stored.subarray(end), size - end);
      return [stored.subarray(0, middle), stored.subarray(middle, end), values];
    }
    const page = decompress(this.#codec, stored, size);
    const middle = this.#maxLevels.repetition > 0 ? 4 + page.readUInt32LE(0) : 0;
    const end = this.#maxLevels.definition > 0 ? middle + 4 + page.readUInt32LE(middle) : middle;
    return [page.subarray(4, middle), page.subarray(middle + 4, end), page.subarray(end)];
  }

  #load([repeated, defined, stored]: Sections, count: number, encoding: string): void {
    const levels = (bytes: Buffer, max: number): typeof NO_LEVELS =>
      max === 0 ? NO_LEVELS : decodeRle(bytes, 32 - Math.clz32(max), new Uint16Array(count));
    const definitions = levels(defined, this.#maxLevels.definition);
    const present = definitions.reduce((sum, level) => (level === this.#maxLevels.definition ? sum : sum - 1), count);
    const values = decodeValues(stored, encoding, present, this.#element, this.#dictionary);
    this.#page = { count, definitions, repetitions: levels(repeated, this.#maxLevels.repetition), values };
    [this.#index, this.#valueIndex] = [0, 0];
  }
}
