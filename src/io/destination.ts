// Where output bytes go. A file appears whole or not at all.
import {
  accessSync,
  closeSync,
  constants,
  existsSync,
  fstatSync,
  lstatSync,
  openSync,
  readlinkSync,
  realpathSync,
  renameSync,
  type Stats,
  statSync,
  writeFileSync,
  writeSync,
} from "node:fs";
import { type FileHandle, open, rm } from "node:fs/promises";
import { dirname, resolve } from "node:path";
import { gzipSync } from "node:zlib";
import type { Chunk } from "../formats/format.js";
import { codeOf, fileError, GeosluiceError } from "../util/errors.js";
import { partialPath } from "./side-files.js";

export interface Destination {
  write: (chunk: Chunk) => Promise<void>;
  /** Makes the output appear. */
  finish: () => Promise<void>;
  /** Leaves what was written where it is. Safe after `finish`. */
  close: () => Promise<void>;
}

export interface Target {
  /** The path as the user wrote it; unset for standard output. */
  name?: string;
  /** The regular file that will be made or replaced, behind any symbolic links. None for a device or a pipe. */
  file?: string;
  stats?: Stats;
}

const STANDARD_OUTPUT = /^(-|\/dev\/stdout|\/dev\/fd\/1|\/proc\/self\/fd\/1)$/;
const DESCRIPTOR = /^\/dev\/(stderr|fd\/\d+)$/;

/** Bound now, because `map` later redirects `process.stdout.write` to standard error. */
const writeStandardOutput = process.stdout.write.bind(process.stdout);

export function findTarget(name: string | undefined): Target {
  if (name === undefined || STANDARD_OUTPUT.test(name)) return {};
  try {
    const stats = statSync(name, { throwIfNoEntry: false });
    if (stats?.isDirectory() || /^$|\/$/.test(name)) throw Object.assign(new Error(), { code: "EISDIR" });
    if ((stats && !stats.isFile()) || DESCRIPTOR.test(name)) return { name };
    let file = name;
    while (lstatSync(file, { throwIfNoEntry: false })?.isSymbolicLink())
      file = resolve(realpathSync(dirname(file)), readlinkSync(file));
    if (!existsSync(dirname(file))) throw Object.assign(new Error(), { code: "ENOENT" });
    return { name, file, stats };
  } catch (error) {
    throw fileError("write", name, error);
  }
}

/** Finds what would keep a text from being written there later, and changes nothing. */
export function checkWritable(path: string | undefined): void {
  const { name, file, stats } = findTarget(path);
  if (name === undefined) return;
  try {
    if (file !== undefined) accessSync(stats ? file : dirname(file), constants.W_OK);
    else if (!DESCRIPTOR.test(name) && statSync(name).isCharacterDevice()) {
      const descriptor = openSync(name, "a");
      try {
        writeSync(descriptor, "");
      } finally {
        closeSync(descriptor);
      }
    }
  } catch (error) {
    throw fileError("write", name, error);
  }
}

export interface DestinationOptions {
  /** Runs just before a file takes its name. If it throws, the file stays `FILE.partial`. */
  beforeReplacing?: () => void;
  /** Another output depends on this one, so the reader of standard output may not leave early. */
  mustFinish?: boolean;
}

export async function openDestination(target: Target, options: DestinationOptions = {}): Promise<Destination> {
  const { name } = target;
  if (name === undefined) return withWriteErrors("standard output", standardOutput(), !options.mustFinish);
  const plain = await (target.file ? atomicFile(target.file, target.stats, options) : device(name)).catch((error) => {
    throw fileError("write", name, error);
  });
  return withWriteErrors(name, /\.gz$/i.test(name) ? gzipped(plain) : plain);
}

/** Writes a short text whole, to a file or else to standard output. */
export async function writeText(name: string | undefined, text: string): Promise<void> {
  const destination = await openDestination(findTarget(name));
  try {
    await destination.write(text);
    await destination.finish();
  } finally {
    await destination.close();
  }
}

function standardOutput(): Destination {
  const toStream: Destination["write"] = (chunk) =>
    new Promise((done, fail) => writeStandardOutput(chunk, (error) => (error ? fail(error) : done())));
  return {
    // For a file, Node's stream ignores a short write, which is how a disk that fills first shows.
    write: fstatSync(1).isFile() ? async (chunk) => writeFileSync(1, chunk) : toStream,
    finish: async () => {},
    close: async () => {},
  };
}

function fromHandle(handle: FileHandle): Destination {
  return { write: (chunk) => handle.writeFile(chunk), finish: () => handle.close(), close: () => handle.close() };
}

async function device(name: string): Promise<Destination> {
  return fromHandle(await open(name, "a"));
}

async function atomicFile(file: string, older: Stats | undefined, options: DestinationOptions): Promise<Destination> {
  const partial = partialPath(file);
  await rm(partial, { force: true });
  const handle = await open(partial, "wx", 0o600);
  const finish = async (): Promise<void> => {
    // Not every file system has modes.
    await handle.chmod(older ? older.mode & 0o777 : 0o666 & ~process.umask()).catch(() => {});
    await handle.sync();
    await handle.close();
    options.beforeReplacing?.();
    renameSync(partial, file);
  };
  return { ...fromHandle(handle), finish };
}

const GZIP_MEMBER_BYTES = 1 << 20;

/** A series of whole gzip members, so that a file which was cut off still opens up to its last one. */
function gzipped(inner: Destination): Destination {
  let held: Uint8Array[] = [];
  let size = 0;
  const flush = (): Promise<void> => {
    const member = gzipSync(Buffer.concat(held));
    [held, size] = [[], 0];
    return inner.write(member);
  };
  return {
    write: async (chunk) => {
      held.push(typeof chunk === "string" ? Buffer.from(chunk) : chunk);
      size += chunk.length;
      if (size >= GZIP_MEMBER_BYTES) await flush();
    },
    finish: () => flush().then(inner.finish),
    close: () => (size > 0 ? flush() : Promise.resolve()).finally(inner.close),
  };
}

/** `readerMayLeave` is for `| head`, whose user wants only the first rows. */
function withWriteErrors(name: string, inner: Destination, readerMayLeave = false): Destination {
  const report = (error: unknown): never => {
    const pipeClosed = codeOf(error) === "EPIPE" || codeOf(error) === "ECONNRESET";
    if (!pipeClosed) throw fileError("write", name, error);
    if (readerMayLeave) throw new GeosluiceError("the reader closed the pipe", "pipe_closed");
    throw new GeosluiceError(
      `cannot write ${name}: its reader left before the end; let it read every row, or write to a file`,
    );
  };
  return {
    write: async (chunk) => (chunk.length > 0 ? inner.write(chunk).catch(report) : undefined),
    finish: () => inner.finish().catch(report),
    close: () => inner.close().catch(() => {}),
  };
}
