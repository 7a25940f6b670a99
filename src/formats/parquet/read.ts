// Parquet in, a row group at a time.

import { type ColumnMetaData, type FileMetaData, parquetMetadata, type RowGroup } from "hyparquet";
import type { NativeValue } from "../../table/native.js";
import { LIMITS } from "../../util/limits.js";
import type { Source, Table } from "../format.js";
import { type Seekable, seekable } from "../seekable.js";
import { checkMemory, ROW_TOO_LONG, UnsupportedError } from "../typed/errors.js";
import { typedTable } from "../typed/table.js";
import { withArrowSchema } from "./arrow-schema.js";
import { columnsOf, type Node } from "./assemble.js";
import { checkThrift } from "./thrift.js";

const MOST_FOOTER_BYTES = 64 * 1024 * 1024;

export function readParquet(source: Source): Promise<Table> {
  return typedTable(source, "Parquet", async (meter) => {
    const file = await seekable(source);
    const { schema, row_groups, num_rows, key_value_metadata } = await readFooter(file);
    let held = 0;
    const hold = (change: number): void => {
      held += change;
      checkMemory(held, "row group");
    };
    const columns = columnsOf(schema, meter, hold);
    const leaves = columns.flatMap((column) => column.leaves);
    const filled = row_groups.filter((group) => group.num_rows !== 0n);
    for (const group of filled) checkGroup(group, leaves.length, file.size);
    if (filled.reduce((sum, group) => sum + group.num_rows, 0n) !== num_rows)
      throw new Error("its row counts disagree");
    source.expect(Number(num_rows));

    async function* groups(): AsyncGenerator<Iterable<NativeValue[]>> {
      for (const group of filled) {
        held = 0;
        for (const [index, chunk] of chunksOf(group).entries()) {
          hold(chunk.length);
          leaves[index]?.open(await file.read(chunk.start, chunk.length), chunk.codec);
        }
        yield rowsOf(columns, Number(group.num_rows));
        if (!leaves.every((leaf) => leaf.ended)) throw new Error("a column has too many values");
      }
    }
    return { members: withArrowSchema(columns, key_value_metadata), groups: groups() };
  });
}

async function readFooter({ read, size }: Seekable): Promise<FileMetaData> {
  const tail = await read(Math.max(0, size - 8), 8);
  if (tail.toString("latin1", 4) !== "PAR1") throw new Error("its footer is missing");
  const length = tail.readUInt32LE() + 8;
  if (length > size) throw new Error("its footer is larger than the file");
  if (length > MOST_FOOTER_BYTES)
    throw new UnsupportedError("its footer is over the limit of 64 MiB; save it with larger row groups");
  const footer = await read(size - length, length);
  checkThrift(footer);
  return parquetMetadata(footer, { geoparquet: false });
}

function chunksOf({ columns }: RowGroup): { start: number; length: number; unpacked: number; codec: string }[] {
  return columns.map(({ meta_data, file_path }) => {
    if (file_path) throw new UnsupportedError("its rows are in other files; name those instead");
    const chunk = meta_data as ColumnMetaData;
    return {
      start: Number(chunk.dictionary_page_offset || chunk.data_page_offset),
      length: Number(chunk.total_compressed_size),
      unpacked: Number(chunk.total_uncompressed_size),
      codec: chunk.codec,
    };
  });
}

/** All that the footer can show to be wrong is refused before the first row is paid for. */
function checkGroup(group: RowGroup, leaves: number, fileSize: number): void {
  const chunks = chunksOf(group);
  const inFile = chunks.every(({ start, length }) => start >= 0 && length >= 0 && start + length <= fileSize);
  if (!inFile || chunks.length !== leaves || group.num_rows < 0n) throw new Error("a row group is unsound");
  const total = (size: "length" | "unpacked"): number => chunks.reduce((sum, chunk) => sum + chunk[size], 0);
  // The one row more allows for page headers, which repeat values as statistics.
  if (total("unpacked") > (Number(group.num_rows) + 1) * LIMITS.rowBytes) throw new UnsupportedError(ROW_TOO_LONG);
  checkMemory(total("length"), "row group");
}

function* rowsOf(columns: Node[], count: number): Generator<NativeValue[]> {
  for (let row = 0; row < count; row++) yield columns.map(({ read }) => read());
}
