// Rows into a destination, in one format.

import type { Chunk, WriteOptions } from "../formats/format.js";
import { WRITERS } from "../formats/registry.js";
import {
  BINARY_FORMATS,
  formatByExtension,
  type InputFormat,
  OUTPUT_FORMATS,
  type OutputFormat,
} from "../options/formats.js";
import { type Columns, inSlices, type OutputRow } from "../table/row.js";
import { GeosluiceError } from "../util/errors.js";
import type { Destination, Target } from "./destination.js";
import { extensionOf } from "./source.js";

export interface Output extends Omit<Destination, "write"> {
  write: (rows: OutputRow[]) => Promise<void>;
}

export function formatOfName({ name = "" }: Target): OutputFormat | undefined {
  return formatByExtension(extensionOf(name), OUTPUT_FORMATS);
}

/** Formats that people expect of a geocoder, and that we do not write. Each has the extension of the nearest that we do. */
const FOREIGN_FORMATS = new Map([
  ..."shp kml kmz gpkg gpx gml fgb".split(" ").map((extension) => [extension, "geojson"] as const),
  ..."xls xlsb ods".split(" ").map((extension) => [extension, "xlsx"] as const),
]);

/** A file with such a name and CSV inside would not open. */
export function refuseForeignFormat(name = ""): void {
  const extension = extensionOf(name);
  const nearest = FOREIGN_FORMATS.get(extension);
  if (!nearest) return;
  throw new GeosluiceError(
    `cannot write ${name}: geosluice writes ${OUTPUT_FORMATS.join(", ")}, but not .${extension}. ` +
      `The nearest is a name that ends in .${nearest}; to keep this name, choose a format with --to`,
  );
}

export function formatLike(input: InputFormat): OutputFormat {
  return input === "text" || BINARY_FORMATS.some((format) => format === input) ? "csv" : input;
}

export async function openOutput(
  open: () => Promise<Destination>,
  format: OutputFormat,
  columns: Columns,
  options: WriteOptions,
): Promise<Output> {
  const encoder = await WRITERS[format](columns, options);
  const destination = await open();
  await destination.write(encoder.head ?? "");
  let ending: Promise<void> | undefined;
  const end = (): Promise<void> => {
    ending ??= (async () => destination.write((await encoder.end?.()) ?? ""))();
    return ending;
  };
  const write = async (rows: OutputRow[]): Promise<void> => {
    let chunk: Chunk;
    try {
      chunk = await encoder.write(rows);
    } catch (error) {
      // The rows before the one that does not fit are finished work.
      for (const row of rows) await destination.write(await encoder.write([row]));
      throw error;
    }
    await destination.write(chunk);
  };
  return {
    // A row with few keys takes a cell for every column of a table.
    write: async (rows) => {
      for (const some of inSlices(rows, columns.length)) await write(some);
    },
    finish: () => end().then(destination.finish),
    // After an early stop, too, the finished rows must be readable.
    close: () => end().then(destination.close, destination.close),
  };
}
