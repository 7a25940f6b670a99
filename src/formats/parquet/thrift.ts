// Checks Parquet's Thrift metadata before hyparquet decodes it, because hyparquet allocates whatever a count asks for.
import { getHeapStatistics } from "node:v8";
import { readVarInt } from "hyparquet/src/thrift.js";
import { UnsupportedError } from "../typed/errors.js";

const [BYTE, DOUBLE, BINARY, LIST, STRUCT] = [3, 7, 8, 9, 12];
const HEAP_BYTES_PER_VALUE = 160;
const MAX_VALUES = getHeapStatistics().heap_size_limit / HEAP_BYTES_PER_VALUE;

export function cursorOn(bytes: Uint8Array): { view: DataView; offset: number } {
  return { view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length), offset: 0 };
}

export function checkThrift(bytes: Uint8Array): void {
  const cursor = cursorOn(bytes);
  const byte = (): number => cursor.view.getUint8(cursor.offset++);
  const count = (): number => {
    const size = readVarInt(cursor);
    if (size < 0 || size > bytes.length - cursor.offset) throw new Error("its metadata is unsound");
    return size;
  };
  let values = 0;
  const skip = (type: number): void => {
    if (++values > MAX_VALUES)
      throw new UnsupportedError("its metadata does not fit in memory; save it with larger row groups");
    if (type === STRUCT) {
      for (let field = byte(); field & 15; field = byte()) {
        if (field >> 4 === 0) readVarInt(cursor);
        skip(field & 15);
      }
    } else if (type === LIST) {
      const head = byte();
      for (let left = head >> 4 === 15 ? count() : head >> 4; left > 0; left--) skip(Math.max(head & 15, BYTE));
    } else if (type === BINARY || type === DOUBLE || type === BYTE) {
      const size = type === BINARY ? count() : type === DOUBLE ? 8 : 1;
      cursor.offset += size;
    } else if (type > BYTE) readVarInt(cursor);
  };
  skip(STRUCT);
}
