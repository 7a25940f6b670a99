// The formats' names, apart from their code so that `--help` loads none of it.

export const INPUT_FORMATS = ["csv", "tsv", "ndjson", "text"] as const;
export const OUTPUT_FORMATS = ["csv", "tsv", "ndjson"] as const;
export type InputFormat = (typeof INPUT_FORMATS)[number];
export type OutputFormat = (typeof OUTPUT_FORMATS)[number];

/** In these, each row names its own columns. */
export const OPEN_FORMATS: readonly OutputFormat[] = ["ndjson"];
/** These have no place for a struct. */
export const FLAT_FORMATS: readonly OutputFormat[] = ["csv", "tsv"];

const ALIASES = new Map([
  ["jsonl", "ndjson"],
  ["tab", "tsv"],
]);

export function formatByExtension<Name extends string>(extension: string, formats: readonly Name[]): Name | undefined {
  return formats.find((format) => format === (ALIASES.get(extension) ?? extension));
}
