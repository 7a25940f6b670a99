// The little of Protocol Buffers that OpenStreetMap's files use.

const [VARINT, FIXED64, BYTES, FIXED32] = [0, 1, 2, 5];
const NOTHING = Buffer.alloc(0);

class Cursor {
  readonly #bytes: Buffer;
  #at = 0;

  constructor(bytes: Buffer) {
    this.#bytes = bytes;
  }

  get hasMore(): boolean {
    return this.#at < this.#bytes.length;
  }

  /** Exact up to 2^53, which ids stay far below. */
  varint(): number {
    for (let value = 0, scale = 1; ; scale *= 128) {
      const byte = this.#bytes[this.#at++];
      if (byte === undefined) throw new Error("a number is cut short");
      value += (byte & 0x7f) * scale;
      if (byte < 0x80) return value;
    }
  }

  take(length: number): Buffer {
    this.#at += length;
    if (!(this.#at <= this.#bytes.length)) throw new Error("a field is cut short");
    return this.#bytes.subarray(this.#at - length, this.#at);
  }
}

export const unzigzag = (value: number): number => (value % 2 === 0 ? value / 2 : -(value + 1) / 2);

/** A message's fields, by their numbers. */
export class Message {
  readonly #numbers: number[] = [];
  readonly #parts: Buffer[][] = [];

  constructor(bytes: Buffer) {
    for (const cursor = new Cursor(bytes); cursor.hasMore; ) {
      const tag = cursor.varint();
      const [field, type] = [tag >>> 3, tag & 7];
      if (type === VARINT) this.#numbers[field] = cursor.varint();
      else if (type === BYTES) {
        this.#parts[field] ??= [];
        this.#parts[field].push(cursor.take(cursor.varint()));
      } else if (type === FIXED64 || type === FIXED32) cursor.take(type === FIXED64 ? 8 : 4);
      else throw new Error("a field is of no known type");
    }
  }

  number(field: number): number | undefined {
    return this.#numbers[field];
  }

  repeated(field: number): Buffer[] {
    return this.#parts[field] ?? [];
  }

  bytes(field: number): Buffer {
    return this.repeated(field)[0] ?? NOTHING;
  }

  packed(field: number): number[] {
    const values: number[] = [];
    for (const cursor = new Cursor(this.bytes(field)); cursor.hasMore; ) values.push(cursor.varint());
    return values;
  }

  /** A packed list of signed differences, added up. */
  deltas(field: number): number[] {
    let value = 0;
    return this.packed(field).map((step) => {
      value += unzigzag(step);
      return value;
    });
  }
}
