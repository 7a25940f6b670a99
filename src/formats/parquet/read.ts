// Reads Parquet, a row group at a time.
//
// hyparquet's public reader needs twice the memory to give exact values, so this folder imports its page decoders from
// `hyparquet/src/`. Those are not a stable API, which is why package.json pins the version.

import { type ColumnMetaData, type FileMetaData, parquetMetadata, type RowGroup } from "hyparquet";
import { describeLimit, LIMITS } from "../../util/limits.js";
import type { Source, Table } from "../format.js";
import { type Seekable, seekable } from "../seekable.js";
import { checkMemory, ROW_TOO_LONG, UnsupportedError } from "../typed/errors.js";
import { type TypedFile, typedTable } from "../typed/table.js";
import { withArrowSchema } from "./arrow-schema.js";
import { fieldReaders } from "./assemble.js";
import { checkThrift } from "./thrift.js";

export function readParquet(source: Source): Promise<Table> {
  return typedTable(source, "Parquet", async (meter) => {
    const file = await seekable(source);
    const { schema, row_groups, num_rows, key_value_metadata } = await readFooter(file);
    let reserved = 0;
    const reserve = (change: number): void => {
      reserved += change;
      checkMemory(reserved, "row group");
    };
    const columns = fieldReaders(schema, meter, reserve);
    const leaves = columns.flatMap((column) => column.leaves);
    const nonEmpty = row_groups.filter((group) => group.num_rows !== 0n);
    for (const group of nonEmpty) checkGroup(group, leaves.length, file.size);
    if (nonEmpty.reduce((sum, group) => sum + group.num_rows, 0n) !== num_rows)
      throw new Error("its row counts disagree");
    source.expect(Number(num_rows));

    async function* groups(): TypedFile["groups"] {
      for (const group of nonEmpty) {
        reserved = 0;
        for (const [index, chunk] of chunksOf(group).entries()) {
          reserve(chunk.length);
          leaves[index]?.open(await file.read(chunk.start, chunk.length), chunk.codec);
        }
        yield { length: Number(group.num_rows), readers: columns.map(({ read }) => read) };
        if (!leaves.every((leaf) => leaf.ended)) throw new Error("a column has too many values");
      }
    }
    const metadataKeys = key_value_metadata?.map(({ key }) => key) ?? [];
    return { metadataKeys, members: withArrowSchema(columns, key_value_metadata), groups: groups() };
  });
}

async function readFooter({ read, size }: Seekable): Promise<FileMetaData> {
  const tail = await read(Math.max(0, size - 8), 8);
  if (tail.toString("latin1", 4) !== "PAR1") throw new Error("its footer is missing");
  const length = tail.readUInt32LE() + 8;
  if (length > size) throw new Error("its footer is larger than the file");
  if (length > LIMITS.parquetFooterBytes)
    throw new UnsupportedError(
      `its footer is over ${describeLimit("parquetFooterBytes")}; save it with larger row groups`,
    );
  const footer = await read(size - length, length);
  checkThrift(footer);
  return parquetMetadata(footer, { geoparquet: false });
}

function chunksOf({ columns }: RowGroup): { start: number; length: number; uncompressed: number; codec: string }[] {
  return columns.map(({ meta_data, file_path }) => {
    if (file_path) throw new UnsupportedError("its rows are in other files; name those instead");
    const chunk = meta_data as ColumnMetaData;
    return {
      start: Number(chunk.dictionary_page_offset || chunk.data_page_offset),
      length: Number(chunk.total_compressed_size),
      uncompressed: Number(chunk.total_uncompressed_size),
      codec: chunk.codec,
    };
  });
}

/** Checks all that the footer allows, so that a bad file is refused before any request is paid for. */
function checkGroup(group: RowGroup, leaves: number, fileSize: number): void {
  const chunks = chunksOf(group);
  const inFile = chunks.every(({ start, length }) => start >= 0 && length >= 0 && start + length <= fileSize);
  if (!inFile || chunks.length !== leaves || group.num_rows < 0n) throw new Error("a row group is unsound");
  const total = (size: "length" | "uncompressed"): number => chunks.reduce((sum, chunk) => sum + chunk[size], 0);
  // The extra row allows for page headers, which repeat values as statistics.
  if (total("uncompressed") > (Number(group.num_rows) + 1) * LIMITS.rowBytes) throw new UnsupportedError(ROW_TOO_LONG);
  checkMemory(total("length"), "row group");
}
