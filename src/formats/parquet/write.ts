// Writes Parquet, a row group at a time. Emptying the ByteWriter between groups relies on how hyparquet-writer counts
// its offsets, so package.json pins that too.
import { ByteWriter, ParquetWriter } from "hyparquet-writer";
import { childrenOf, type NativeMember, type NativeType, type NativeValue } from "../../table/native.js";
import type { Columns } from "../../table/row.js";
import type { Encoder } from "../format.js";
import { type GroupWriter, typedEncoder } from "../typed/encoder.js";
import { arrowSchemaEntry } from "./arrow-schema.js";
import { elementsOf, storable } from "./types.js";

/** Text columns get no statistics: each group's minimum and maximum would stay in memory until the footer. */
const WITH_STATISTICS = new Set(["int", "float", "date", "timestamp"]);

export function writeParquet(columns: Columns): Encoder {
  return typedEncoder(columns, begin, storable);
}

function begin(members: NativeMember[]): GroupWriter {
  const bytes = new ByteWriter();
  const elements = members.flatMap(({ name, type }) => elementsOf(name, type));
  const schema = [{ name: "schema", num_children: members.length }, ...elements];
  const writer = new ParquetWriter({ writer: bytes, schema, kvMetadata: [arrowSchemaEntry(members)] });
  const drain = (): Uint8Array => {
    const written = new Uint8Array(bytes.getBuffer());
    bytes.index = 0;
    return written;
  };
  return {
    write(cellsByColumn) {
      const columnData = members.map(({ name, type }, index) => ({
        name,
        data: (cellsByColumn[index] as NativeValue[]).map((cell) => toWriterValue(cell, type)),
        statistics: WITH_STATISTICS.has(type.kind),
        // Dictionary encoding would merge -0 with 0.
        encoding: hasFloats(type) ? ("PLAIN" as const) : undefined,
        offsetIndex: false,
      }));
      writer.write({ columnData, rowGroupSize: cellsByColumn[0]?.length });
      return drain();
    },
    end() {
      writer.finish();
      return drain();
    },
  };
}

function hasFloats(type: NativeType): boolean {
  return type.kind === "float" || childrenOf(type).some(hasFloats);
}

/** A cell in the form that hyparquet-writer expects. */
function toWriterValue(cell: NativeValue, type: NativeType): unknown {
  if (type.kind === "json" && cell !== null) return Buffer.from(cell as string);
  if (!Array.isArray(cell)) return cell;
  if (type.kind === "list") return cell.map((item) => toWriterValue(item, type.item));
  if (type.kind === "map")
    return (cell as [NativeValue, NativeValue][]).map(([key, value]) => [
      toWriterValue(key, type.key),
      toWriterValue(value, type.value),
    ]);
  const { members } = type as { members: NativeMember[] };
  return Object.fromEntries(members.map(({ name, type }, index) => [name, toWriterValue(cell[index] ?? null, type)]));
}
