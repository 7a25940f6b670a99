// One input's bytes: a file, a pipe or standard input, gzipped or not.
import { createReadStream, fstatSync, type Stats, statSync } from "node:fs";
import { pipeline, Readable } from "node:stream";
import { createGunzip } from "node:zlib";
import { codeOf, fileError, GeosluiceError, messageOf } from "../util/errors.js";
import { peek, totalLength } from "../util/peek.js";

export interface InputFile {
  path: string;
  name: string;
  stats: Pick<Stats, "isFile" | "size" | "dev" | "ino" | "mtime">;
  /** The bytes of an input that is held in memory, and has no path. */
  content?: Buffer;
}

export function extensionOf(path: string): string {
  return /\.(\w+)$/.exec(path.replace(/\.gz$/i, ""))?.[1]?.toLowerCase() ?? "";
}

export function locate(path: string): InputFile {
  const name = path === "-" ? "standard input" : path;
  try {
    const stats = path === "-" ? fstatSync(0) : statSync(path);
    if (stats.isDirectory()) throw Object.assign(new Error(), { code: "EISDIR" });
    return { path, name, stats };
  } catch (error) {
    throw fileError("read", name, error);
  }
}

export function openStream({ path, content }: InputFile): Readable {
  if (content) return Readable.from([content]);
  return path === "-" || path === "/dev/stdin" ? process.stdin : createReadStream(path);
}

/** `onRead` gets each chunk's size on disk, before any decompression. */
export async function readBytes(
  stream: Readable,
  name: string,
  onRead: (bytes: number) => void,
): Promise<{ bytes: AsyncIterable<Buffer>; gzipped: boolean }> {
  async function* stored(): AsyncGenerator<Buffer> {
    try {
      for await (const chunk of stream) {
        onRead(chunk.length);
        yield chunk;
      }
    } catch (error) {
      throw fileError("read", name, error);
    }
  }
  const { head, all } = await peek(stored(), { hasMinimum: (chunks) => totalLength(chunks) >= 2 });
  const [first, second] = Buffer.concat(head, 2);
  const gzipped = first === 0x1f && second === 0x8b;
  return { bytes: gzipped ? gunzip(all, name) : all, gzipped };
}

async function* gunzip(bytes: AsyncIterable<Buffer>, name: string): AsyncGenerator<Buffer> {
  try {
    yield* pipeline(Readable.from(bytes, { highWaterMark: 1 }), createGunzip({ chunkSize: 65_536 }), () => {});
  } catch (error) {
    if (!codeOf(error)?.startsWith("Z_")) throw error;
    throw new GeosluiceError(
      `${name}: the gzip data is damaged or cut short (${messageOf(error)}); get the file again`,
    );
  }
}
