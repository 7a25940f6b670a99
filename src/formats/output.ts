// Rows into a destination, in one format.
import { type Column, type OutputRow, perShape, type Shape } from "../table/row.js";
import { type Destination, openDestination, type Target } from "./destination.js";
import type { Chunk, WriteOptions } from "./format.js";
import { formatByExtension, type InputFormat, OUTPUT_FORMATS, type OutputFormat } from "./names.js";
import { WRITERS } from "./registry.js";
import { extensionOf } from "./source.js";

export interface Written {
  rows: number;
  columns: Map<string, Column>;
}

export interface Output extends Omit<Destination, "write"> {
  written: Written;
  write: (rows: OutputRow[]) => Promise<void>;
}

export function outputFormat(asked: OutputFormat | undefined, { name = "" }: Target, input: InputFormat): OutputFormat {
  const likeInput = OUTPUT_FORMATS.find((format) => format === input);
  return asked ?? formatByExtension(extensionOf(name), OUTPUT_FORMATS) ?? likeInput ?? "csv";
}

export async function openOutput(
  target: Target,
  format: OutputFormat,
  shape: Shape,
  options: WriteOptions,
): Promise<Output> {
  const encoder = WRITERS[format](shape, options);
  const destination = await openDestination(target);
  // An empty input has no columns, and gives an empty output.
  if (shape.length > 0) await destination.write(encoder.head ?? "");
  const written: Written = { rows: 0, columns: new Map() };
  const noteColumns = perShape((columns) => {
    for (const column of columns) written.columns.set(column.name, column);
  });
  noteColumns(shape);
  return {
    written,
    write: async (all) => {
      const rows = all.filter(({ unfit }) => !unfit);
      written.rows += rows.length;
      for (const row of rows) noteColumns(row.shape);
      let chunk: Chunk;
      try {
        chunk = await encoder.write(rows);
      } catch (error) {
        // The rows before the one that does not fit are finished work.
        for (const row of rows) await destination.write(await encoder.write([row]));
        throw error;
      }
      await destination.write(chunk);
    },
    finish: async () => {
      await destination.write((await encoder.end?.()) ?? "");
      await destination.finish();
    },
    close: destination.close,
  };
}
