// Reads FlatBuffers, the encoding of Arrow's metadata, with every offset and count checked.
// https://flatbuffers.dev/internals/

/** Tables may share their children, so a few bytes can describe a huge tree. Valid metadata needs far fewer reads. */
const MAX_READS_PER_BYTE = 8;
const INVALID = "its metadata is unsound";

export class FlatBuffer {
  readonly bytes: Buffer;
  readonly root: number;
  #readsLeft: number;

  constructor(bytes: Buffer) {
    this.bytes = bytes;
    this.#readsLeft = bytes.length * MAX_READS_PER_BYTE;
    this.root = this.intAt(0, 4);
  }

  intAt(position: number, size: number): number {
    this.#check(position, size);
    const value = size === 8 ? Number(this.bytes.readBigInt64LE(position)) : this.bytes.readIntLE(position, size);
    if (!Number.isSafeInteger(value)) throw new Error(INVALID);
    return value;
  }

  /** Where a field is stored, or 0 if it or its table is absent. Tables are positions, and fields count from 0. */
  position(table: number, field: number): number {
    if (!table) return 0;
    const vtable = table - this.intAt(table, 4);
    const entry = 4 + 2 * field;
    const offset = entry < this.intAt(vtable, 2) ? this.intAt(vtable + entry, 2) : 0;
    return offset && table + offset;
  }

  int(table: number, field: number, size: number): number {
    const position = this.position(table, field);
    return position && this.intAt(position, size);
  }

  /** The table, vector or string that a field points to, or 0. */
  child(table: number, field: number): number {
    return this.#follow(this.position(table, field));
  }

  /** The length of a vector or string, once it is known to fit in the buffer. */
  length(table: number, field: number, itemSize = 1): number {
    const start = this.child(table, field);
    const count = start && this.intAt(start, 4);
    this.#check(start + 4, count * itemSize);
    return count;
  }

  /** The positions of a vector's items. */
  items(table: number, field: number, itemSize: number): number[] {
    const first = this.child(table, field) + 4;
    return Array.from({ length: this.length(table, field, itemSize) }, (_, index) => first + index * itemSize);
  }

  tables(table: number, field: number): number[] {
    return this.items(table, field, 4).map((position) => this.#follow(position));
  }

  /** Checks that each field of a table lies in the buffer, for another reader that would not. */
  checkTable(table: number): void {
    if (!table) return;
    const vtable = table - this.intAt(table, 4);
    for (let entry = this.intAt(vtable, 2) - 2; entry >= 4; entry -= 2)
      this.#check(table + this.intAt(vtable + entry, 2), 1);
  }

  #follow(position: number): number {
    const target = position && position + this.intAt(position, 4);
    if (position && target <= 0) throw new Error(INVALID);
    return target;
  }

  #check(start: number, size: number): void {
    this.#readsLeft -= size;
    if (start < 0 || size < 0 || start + size > this.bytes.length || this.#readsLeft < 0) throw new Error(INVALID);
  }
}
