// The one guard over every path that a command reads or writes, side files too: no file may have two uses.

import { fstatSync, lstatSync, readlinkSync, realpathSync, type Stats, statSync } from "node:fs";
import { basename, dirname, join, resolve, sep } from "node:path";
import { isUrl } from "../store/open-cache.js";
import { GeosluiceError } from "../util/errors.js";
import { folderSiblings, journalPath, manifestPath, partialPath, sqliteFiles } from "./side-files.js";

export interface PathOptions {
  output?: string;
  rejects?: string;
  summary?: string;
  cache?: string;
  partitionBy?: string;
  overrides?: string;
  config?: string;
  fn?: string;
  keyFile?: string[];
  index?: string[];
  summaries?: string[];
}

interface Use {
  /** How messages name the use. */
  label: string;
  path: string;
  /** Equal for any two paths to one file, and undefined for a device or a pipe, which may have any number of uses. */
  id: string | undefined;
}

const INPUT = "the input";
const OUTPUT = "-o";
const DESCRIPTOR = /^\/(?:dev|proc\/self)\/(?:fd\/(\d+)|(stdin|stdout|stderr))$/;

/** Only `-o` may name an input, and then only if `mayReplaceInput`. */
export function checkPaths(inputs: string[], options: PathOptions, mayReplaceInput = true): void {
  const read = readUses(inputs, options);
  const written = writtenUses(options);
  for (const [index, use] of written.entries()) {
    const isAllowed = ({ label }: Use): boolean => mayReplaceInput && use.label === OUTPUT && label === INPUT;
    const others = [...read, ...written.slice(0, index)];
    const other = others.find((one) => use.id !== undefined && one.id === use.id && !isAllowed(one));
    if (!other) continue;
    const path = other.path.startsWith("/dev/") ? use.path : other.path;
    const loss = other.label === INPUT ? ", so the run would write over its input" : "";
    throw new GeosluiceError(`${use.label} and ${other.label} both name ${path}${loss}; give each a file of its own`);
  }
  if (options.partitionBy === undefined || options.output === undefined) return;
  const folders = folderSiblings(realPath(options.output));
  const inside = [...read, ...written].find(({ path }) =>
    folders.some((folder) => realPath(path).startsWith(folder + sep)),
  );
  if (inside) throw new GeosluiceError(`${inside.path} lies in the folder that -o would replace; keep it elsewhere`);
}

function readUses(
  inputs: string[],
  { overrides, config, fn, keyFile = [], index = [], summaries = [] }: PathOptions,
): Use[] {
  const orStdin = (path: string): string => (path === "-" ? "/dev/stdin" : path);
  return [
    ...inputs.flatMap((path) => use(INPUT, orStdin(path))),
    ...use("--overrides", overrides && orStdin(overrides)),
    ...use("--config", config),
    ...use("--fn", fn),
    // In a chain, a key file is written PROVIDER=FILE.
    ...index.flatMap((path) => use("--index", path)),
    ...keyFile.flatMap((path) => [...use("--key-file", path), ...use("--key-file", path.replace(/^\w+=/, ""))]),
    ...summaries.flatMap((path) => use("--summaries", path)),
  ];
}

function writtenUses({ output = "-", rejects, summary, cache }: PathOptions): Use[] {
  const withSideFiles = (flag: string, path: string | undefined, sideFiles: (file: string) => string[]): Use[] => {
    if (path === undefined) return [];
    if (path === "-" || DESCRIPTOR.test(path))
      return use(path === "-" ? "standard output" : `${flag} ${path}`, path === "-" ? "/dev/stdout" : path);
    const [main] = use(flag, path);
    return main?.id ? [main, ...sideFiles(realPath(path)).flatMap((side) => use(`a side file of ${flag}`, side))] : [];
  };
  const ofRows = (file: string): string[] => [partialPath(file), manifestPath(file)];
  return [
    ...withSideFiles(OUTPUT, output, (file) => [...ofRows(file), ...sqliteFiles(journalPath(file))]),
    ...withSideFiles("--cache", cache === undefined || isUrl(cache) ? undefined : resolve(cache), (file) =>
      sqliteFiles(file).slice(1),
    ),
    // A summary may follow the rows or the log on their stream.
    ...use("--summary", summary === "-" || DESCRIPTOR.test(summary ?? "") ? undefined : summary),
    ...withSideFiles("--rejects", rejects, ofRows),
  ];
}

function use(label: string, path: string | undefined): Use[] {
  return path === undefined ? [] : [{ label, path, id: identity(path) }];
}

function identity(path: string): string | undefined {
  const [, number, stream = ""] = DESCRIPTOR.exec(path) ?? [];
  const descriptor = number ? Number(number) : ["stdin", "stdout", "stderr"].indexOf(stream);
  let stats: Stats;
  try {
    stats = descriptor >= 0 ? fstatSync(descriptor) : statSync(path);
  } catch {
    return realPath(path);
  }
  return stats.isFile() || stats.isDirectory() ? `${stats.dev}:${stats.ino}` : undefined;
}

/** Where a file is or would be made, behind any symbolic links. */
function realPath(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    // It does not exist yet.
  }
  try {
    const file = join(realpathSync(dirname(path)), basename(path));
    const isLink = lstatSync(file, { throwIfNoEntry: false })?.isSymbolicLink();
    // `statSync` throws for a loop of links.
    return isLink && !statSync(file, { throwIfNoEntry: false })
      ? realPath(resolve(dirname(file), readlinkSync(file)))
      : file;
  } catch {
    return resolve(path);
  }
}
