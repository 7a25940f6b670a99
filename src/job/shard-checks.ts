// Proves that the files given to `merge` are every shard of one job, each once and whole.

import { manifestPath } from "../io/side-files.js";
import type { InputRow } from "../table/row.js";
import { GeosluiceError, inputError } from "../util/errors.js";
import { count, sum } from "../util/numbers.js";
import type { ShardManifest } from "./shard-manifest.js";

/** A row, with the cells that `--shard` added to it. */
export interface ShardRow {
  row: InputRow;
  ordinal: number;
  label: string;
}

export interface OpenShard {
  name: string;
  manifest: ShardManifest | undefined;
  first: ShardRow | undefined;
}

const MAX_MISSING_SHOWN = 10;

/** Returns the labels of the shards that only an empty file without a manifest can stand for. */
export function checkLabels(shards: OpenShard[]): string[] {
  const labelled = shards.flatMap((shard) => {
    const label = shard.first?.label ?? shard.manifest?.shard;
    return label === undefined ? [] : { ...shard, label, count: Number(label.split("/")[1]) };
  });
  const [first] = labelled;
  if (!first) return [];
  const inputRows = labelled.find(({ manifest }) => manifest)?.manifest?.input_rows;
  const digested = labelled.find(({ manifest }) => manifest?.input_digest);
  const sized = labelled.find(({ manifest }) => manifest?.batch_size);
  for (const shard of labelled) {
    const { name, label, manifest } = shard;
    const refuse = (why: string): GeosluiceError => inputError(name, shard.first?.row.line, `shard ${label} ${why}`);
    if (shard.count !== first.count)
      throw refuse(`is of another job than ${first.label} in ${first.name}; leave one out`);
    if (manifest && manifest.shard !== label) throw staleManifest(name, `shard ${manifest.shard}`, label);
    if (manifest && manifest.input_rows !== inputRows) {
      throw refuse(
        `is of another input, with ${manifest.input_rows} rows and not ${inputRows}; run the older shard again`,
      );
    }
    if (manifest?.input_digest && manifest.input_digest !== digested?.manifest?.input_digest) {
      throw refuse(
        `is of another input than ${digested?.name}, with other cells; run the older shard again, or if the difference does not matter, remove ${manifestPath(name)}`,
      );
    }
    if (manifest?.batch_size && manifest.batch_size !== sized?.manifest?.batch_size)
      throw refuse(`has another --batch-size than ${sized?.name}; run both with the same`);
    const isTwin = (other: typeof shard): boolean =>
      other !== shard &&
      other.label === label &&
      shard.first !== undefined &&
      other.first?.ordinal === shard.first.ordinal;
    if (labelled.some(isTwin)) throw refuse("is repeated; give each shard once");
  }
  const given = new Set(labelled.filter(({ manifest }) => manifest?.holds !== "rejects").map(({ label }) => label));
  const unlabelled = new Set(shards.filter(({ first, manifest }) => !first && !manifest).map(({ name }) => name)).size;
  const labels = Array.from(
    { length: Math.min(first.count, given.size + MAX_MISSING_SHOWN) },
    (_, index) => `${index + 1}/${first.count}`,
  );
  const missing = labels.filter((label) => !given.has(label));
  if (given.size + unlabelled >= first.count) return missing;
  throw missingShards(missing);
}

export function missingShards(labels: string[]): GeosluiceError {
  return new GeosluiceError(`a shard is missing: ${labels.join(", ")}; give all ${labels[0]?.split("/")[1]}`);
}

/** Each file has the rows that its manifest says, and each shard's rejects are among the files. */
export function checkRowCounts(shards: (OpenShard & { rows: number })[]): void {
  for (const { name, manifest, rows } of shards) {
    if (manifest && manifest.rows !== rows) throw staleManifest(name, `${manifest.rows} rows`, String(rows));
  }
  for (const { name, manifest } of shards) {
    if (manifest?.holds !== "rows" || manifest.rejected === undefined) continue;
    const others = shards.filter((other) => other.name !== name && other.first?.label === manifest.shard);
    const given = sum(others.map(({ rows }) => rows));
    if (given === manifest.rejected) continue;
    throw new GeosluiceError(
      `the run that wrote ${name} rejected ${count(manifest.rejected, "row(s)")}, but the other files hold ${given} of shard ${manifest.shard}; give the --rejects file of that run, and no older one`,
    );
  }
}

function staleManifest(name: string, written: string, found: string): GeosluiceError {
  return new GeosluiceError(
    `${name} was written with ${written}, but has ${found}; run that shard again, or if you changed the file on purpose, remove ${manifestPath(name)}`,
  );
}

export function checkFollows({ row, ordinal }: ShardRow, last: ShardRow | undefined): void {
  if (ordinal === last?.ordinal) {
    const why = `row ${ordinal} is in ${last.row.file} too, so one of them is repeated or of another input; leave it out`;
    throw inputError(row.file, row.line, why);
  }
  if (ordinal !== (last?.ordinal ?? 0) + 1) throw missingRow(last);
}

export function missingRow(last: ShardRow | undefined): GeosluiceError {
  return new GeosluiceError(
    `row ${(last?.ordinal ?? 0) + 1} is missing: a shard is cut short, of another input or --unordered. Give any --rejects files too`,
  );
}
