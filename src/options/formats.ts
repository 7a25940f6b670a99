// The formats' names, apart from their code so that `--help` loads none of it.

export const TEXT_FORMATS = ["csv", "tsv", "ndjson", "json", "text"] as const;
export const BINARY_FORMATS = ["xlsx", "parquet", "arrow"] as const;
export const INPUT_FORMATS = [...TEXT_FORMATS, ...BINARY_FORMATS] as const;
export const OUTPUT_FORMATS = ["csv", "tsv", "ndjson", "json", "geojson", ...BINARY_FORMATS] as const;
export type TextFormat = (typeof TEXT_FORMATS)[number];
export type BinaryFormat = (typeof BINARY_FORMATS)[number];
export type InputFormat = (typeof INPUT_FORMATS)[number];
export type OutputFormat = (typeof OUTPUT_FORMATS)[number];

/** In these, each row names its own columns. */
export const OPEN_FORMATS: readonly OutputFormat[] = ["ndjson", "json", "geojson"];
/** These have no place for a struct. */
export const FLAT_FORMATS: readonly OutputFormat[] = ["csv", "tsv", "xlsx"];

/** Other names for the formats, as extensions and in options. */
export const FORMAT_ALIASES = {
  jsonl: "ndjson",
  tab: "tsv",
  pq: "parquet",
  feather: "arrow",
  arrows: "arrow",
  ipc: "arrow",
} as const;

export function formatByExtension<Name extends string>(extension: string, formats: readonly Name[]): Name | undefined {
  const name = (FORMAT_ALIASES as Record<string, string>)[extension] ?? extension;
  return formats.find((format) => format === name);
}
