// The names of the files that stand beside an output or a cache.
import { basename, dirname, join } from "node:path";

export function partialPath(file: string): string {
  return `${file}.partial`;
}

export function journalPath(file: string): string {
  return `${file}.resume`;
}

/** A shard's manifest is hidden, so that `part-*` still names only the shards. */
export function manifestPath(file: string): string {
  return join(dirname(file), `.${basename(file)}.shard`);
}

export function sqliteFiles(path: string): string[] {
  return ["", "-wal", "-shm", "-journal"].map((suffix) => path + suffix);
}

export function folderSiblings(path: string): [whole: string, partial: string, older: string] {
  return [path, partialPath(path), `${path}.replaced`];
}
