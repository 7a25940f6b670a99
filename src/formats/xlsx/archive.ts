// Reads the parts of a workbook from its zip file.

import yauzl, { type Entry, type ZipFile } from "yauzl";
import { GeosluiceError, messageOf } from "../../util/errors.js";
import { MiB } from "../../util/limits.js";
import type { Source } from "../format.js";
import { seekable } from "../seekable.js";
import { unpack, zipProblem } from "../zip.js";

const MAX_PARTS = 50_000;
/** A part beyond both of these is taken for a zip bomb. Real sheets compress 5 to 30 times; deflate can reach 1,000. */
const BOMB = { bytes: 32 * MiB, ratio: 300 };

export interface Part {
  /** The workbook's name in messages. */
  file: string;
  size: number;
  bytes: () => AsyncIterable<Buffer>;
}

export interface Archive {
  file: string;
  /** The parts' names, in lower case. */
  names: string[];
  /** Refuses a part that unpacks to more than `maxBytes` bytes. */
  part: (name: string, maxBytes?: number) => Part | undefined;
}

export function damaged(file: string, cause: unknown): GeosluiceError {
  if (cause instanceof GeosluiceError) return cause;
  const remedy = "get the file again, or open it in a spreadsheet and save it";
  return new GeosluiceError(`${file}: the workbook is damaged or cut short (${messageOf(cause)}); ${remedy}`);
}

export async function openArchive(source: Source): Promise<Archive> {
  const file = source.name;
  const stored = await seekable(source);
  const entries = new Map<string, Entry>();
  let zip: ZipFile;
  try {
    const options = { autoClose: false, decodeStrings: false };
    zip = await yauzl.fromFdPromise(stored.fd, options);
    if (zip.entryCount > MAX_PARTS) throw new Error(`it claims ${zip.entryCount} parts`);
    for await (const entry of zip.eachEntry()) entries.set(keyOf(entry.fileNameRaw.toString()), entry);
  } catch (error) {
    throw damaged(file, zipProblem(error));
  }
  const part = (name: string, maxBytes = Number.POSITIVE_INFINITY): Part | undefined => {
    const entry = entries.get(keyOf(name));
    if (!entry) return undefined;
    const size = entry.uncompressedSize;
    const refuse = (cause: string): GeosluiceError => new GeosluiceError(`${file}: ${cause}; save the sheet as CSV`);
    if (entry.isEncrypted()) throw refuse("it has a password");
    if (size > maxBytes) throw refuse(`${name} unpacks to more than the limit of ${maxBytes / MiB} MiB`);
    if (size > BOMB.bytes && size > BOMB.ratio * entry.compressedSize)
      throw refuse(`${name} unpacks to more than the limit of ${BOMB.ratio} times its size, like a zip bomb`);
    return { file, size, bytes: () => unpack(zip, entry, stored) };
  };
  return { file, names: [...entries.keys()], part };
}

function keyOf(name: string): string {
  return name.replaceAll("\\", "/").replace(/^\//, "").toLowerCase();
}
