// What a shard's rows cannot say for themselves: which shard an empty file is, that no row is cut off its end, and which
// columns hold a server's text. A shard that is written with `-o` says it in a small file beside it.

import { createHash } from "node:crypto";
import { readFileSync, realpathSync, statSync } from "node:fs";
import { writeText } from "../io/destination.js";
import type { Outputs } from "../io/outputs.js";
import { manifestPath } from "../io/side-files.js";
import type { Part } from "../options/parsers.js";
import { type Columns, type InputRow, textOf } from "../table/row.js";
import { codeOf, fileError, GeosluiceError } from "../util/errors.js";

const FORMAT = 1;

export interface ShardManifest {
  format: number;
  /** As in the `shard` column: `2/3`. */
  shard: string;
  holds: "rows" | "rejects";
  rows: number;
  /** The rows of the whole input, over all shards. */
  input_rows: number;
  /** Older manifests lack it. */
  input_digest?: string;
  untrusted: string[];
  /** The rows of this shard that went to `--rejects`. Older manifests lack it. */
  rejected?: number;
  /** For `map`, which deals out the rows in turns of this many. */
  batch_size?: number;
}

/** Tells two inputs of one length apart, by the text of their cells. Shards may run on different releases, so it must never change. */
export class InputDigest {
  readonly #hash = createHash("sha256");

  add(rows: InputRow[]): void {
    for (const { values } of rows) this.#hash.update(JSON.stringify(values.map(textOf)));
  }

  text(): string {
    return this.#hash.copy().digest("base64url").slice(0, 22);
  }
}

export async function writeManifests(
  { target, rejects }: Outputs,
  { index, count }: Part,
  rows: { main: number; rejects: number; input: number },
  digest: InputDigest,
  columns: Columns,
  batchSize: number | undefined,
): Promise<void> {
  const untrusted = columns.filter((column) => column.untrusted).map(({ name }) => name);
  const write = async (file: string | undefined, holds: ShardManifest["holds"], own: number): Promise<void> => {
    // A partition folder is not for `merge`.
    if (file === undefined || !statSync(file).isFile()) return;
    const manifest: ShardManifest = {
      format: FORMAT,
      shard: `${index + 1}/${count}`,
      holds,
      rows: own,
      input_rows: rows.input,
      input_digest: digest.text(),
      untrusted,
      rejected: rows.rejects,
      batch_size: batchSize,
    };
    await writeText(manifestPath(file), `${JSON.stringify(manifest)}\n`);
  };
  await write(rejects?.file, "rejects", rows.rejects);
  await write(target.file, "rows", rows.main);
}

/** Undefined for a shard that came through a pipe, was moved without its manifest, or is from the first release. */
export function readManifest(file: string): ShardManifest | undefined {
  let path = file;
  let manifest: Partial<ShardManifest> | undefined;
  try {
    path = manifestPath(realpathSync(file));
    manifest = JSON.parse(readFileSync(path, "utf8"));
  } catch (error) {
    if (codeOf(error) === "ENOENT") return undefined;
    if (codeOf(error)) throw fileError("read", path, error);
  }
  if (manifest?.format === FORMAT && typeof manifest.shard === "string" && Array.isArray(manifest.untrusted))
    return manifest as ShardManifest;
  throw new GeosluiceError(`${path} is damaged, or from a newer geosluice; run that shard again, or upgrade`);
}
