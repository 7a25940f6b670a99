// Streams a member of a zip file.

import { pipeline } from "node:stream";
import { crc32, createInflateRaw } from "node:zlib";
import type { Entry, ZipFile } from "yauzl";
import { messageOf } from "../util/errors.js";
import type { Seekable } from "./seekable.js";

const CHUNK_BYTES = 65_536;

/** Why a zip could not be read, in the user's terms. */
export function zipProblem(error: unknown): string {
  return /^End of central/i.test(messageOf(error)) ? "its index is missing" : messageOf(error);
}

/** yauzl's own streams leave the checksum unchecked. */
export async function* unpack(zip: ZipFile, entry: Entry, stored: Seekable): AsyncGenerator<Buffer> {
  const { fileDataStart } = await zip.readLocalFileHeaderPromise(entry, { minimal: true });
  async function* packed(): AsyncGenerator<Buffer> {
    for (let at = 0; at < entry.compressedSize; at += CHUNK_BYTES)
      yield await stored.read(fileDataStart + at, Math.min(CHUNK_BYTES, entry.compressedSize - at));
  }
  const chunks =
    entry.compressionMethod === 0 ? packed() : pipeline(packed, createInflateRaw({ chunkSize: CHUNK_BYTES }), () => {});
  let size = 0;
  let checksum = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    checksum = crc32(chunk, checksum);
    if (size > entry.uncompressedSize) throw new Error("a part is longer than it claims");
    if (size === entry.uncompressedSize && checksum !== entry.crc32) throw new Error("a part's checksum is wrong");
    yield chunk;
  }
  if (size < entry.uncompressedSize) throw new Error("a part is shorter than it claims");
}
