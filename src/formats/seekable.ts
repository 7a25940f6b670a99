// Random access, for formats whose index is at their end. A pipe or a gzipped file is first copied to a temporary file.

import { randomUUID } from "node:crypto";
import { type FileHandle, open, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileError } from "../util/errors.js";
import type { Source } from "./format.js";

export interface Seekable {
  fd: number;
  size: number;
  /** Gives fewer bytes at the end of the file. */
  read: (offset: number, length: number) => Promise<Buffer>;
}

/** The file stays open until the source is closed. */
export async function seekable(source: Source): Promise<Seekable> {
  const handle = source.path === undefined ? await spool(source) : await open(source.path);
  source.defer(() => handle.close());
  const { size } = await handle.stat();
  const read = async (offset: number, length: number): Promise<Buffer> => {
    const buffer = Buffer.allocUnsafeSlow(Math.max(0, Math.min(length, size - offset)));
    const { bytesRead } = await handle.read(buffer, 0, buffer.length, offset);
    return buffer.subarray(0, bytesRead);
  };
  return { fd: handle.fd, size, read };
}

async function spool({ bytes }: Source): Promise<FileHandle> {
  const path = join(tmpdir(), `geosluice-${randomUUID()}`);
  let handle: FileHandle | undefined;
  try {
    handle = await open(path, "wx+", 0o600);
    // Unlinked at once, so that not even a crash leaves it behind.
    await rm(path);
    for await (const chunk of bytes) await handle.writeFile(chunk);
    return handle;
  } catch (error) {
    await handle?.close();
    throw fileError("write", `a temporary file in ${tmpdir()}`, error);
  }
}
