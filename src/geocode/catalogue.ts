// Describes each provider, for `geosluice providers` and the manual.
import type { Rate } from "../options/parsers.js";
import { UNIT_MS } from "../util/duration.js";
import { keyVariables } from "./account.js";
import { unknownProvider } from "./choices.js";
import type { Provider } from "./provider.js";
import { PROVIDERS } from "./providers/index.js";

const MAX_COLUMNS = 100;
const LABEL_WIDTH = 14;

/** The names are the keys of `--json`. */
export interface CatalogueEntry {
  name: string;
  key_variables: string[];
  rates: string[];
  /** It is 1 if there is no batch endpoint. */
  batch_size: number;
  reverse: boolean;
  longest_query: number | null;
  storage: string;
  attribution: string;
  title: string;
  documentation: string | null;
  how_to_get_a_key: string | null;
  max_batch_size: number;
  structured: boolean;
  tested: string;
  notes: string[];
}

const OFFLINE: CatalogueEntry = {
  name: "offline",
  key_variables: [],
  rates: [],
  batch_size: 1,
  reverse: true,
  longest_query: null,
  storage: "free",
  attribution: "GeoNames, CC BY 4.0",
  title: "the built-in list of towns, regions, countries and US postcodes",
  documentation: null,
  how_to_get_a_key: null,
  max_batch_size: 1,
  structured: false,
  tested: "on real addresses whose positions are known",
  notes: ["It is the default, and nothing leaves the machine."],
};

const LOCAL: CatalogueEntry = {
  ...OFFLINE,
  name: "local",
  attribution: "as geosluice index --info shows",
  title: "houses and streets from an index of your own",
  notes: ['It needs --index FILE, which "geosluice index" builds from open address files. Nothing leaves the machine.'],
};

const TESTED = {
  server: "against a real server of its software, and against recorded replies",
  recordings: "against recorded replies and a server written from its documentation; never against the live service",
  specification: "against a server written from its specification; never against the live service or a recorded reply",
};

function entryOf(provider: Provider): CatalogueEntry {
  const { name, about, forward, terms } = provider;
  return {
    name,
    key_variables: keyVariables(provider),
    rates: provider.rates.map(formatRate),
    batch_size: forward.batch?.size ?? 1,
    reverse: true,
    longest_query: provider.maxQueryLength ?? null,
    storage: terms.storage,
    attribution: terms.attribution,
    title: about.title,
    documentation: about.documentation,
    how_to_get_a_key: provider.key?.howToGet ?? null,
    max_batch_size: forward.batch?.maxSize ?? 1,
    structured: provider.takesParts === true,
    tested: TESTED[about.tested],
    notes: about.notes ?? [],
  };
}

export function catalogue(): CatalogueEntry[] {
  return [OFFLINE, LOCAL, ...PROVIDERS.map(entryOf)];
}

export function catalogueEntry(name: string): CatalogueEntry {
  const entry = catalogue().find((known) => known.name === name.trim().toLowerCase());
  if (!entry) throw unknownProvider(name, "providers");
  return entry;
}

function formatRate({ count, perMs }: Rate): string {
  const [unit, ms] = Object.entries(UNIT_MS).find(([, ms]) => ms >= perMs) ?? ["d", UNIT_MS.d];
  return `${(count * ms) / perMs}/${unit}`;
}

/** Returns a table with a header row. It shows a provider's customary key variable in preference to geosluice's own. */
export function catalogueCells(): string[][] {
  const rows = catalogue().map((entry) => [
    entry.name,
    entry.key_variables[1] ?? entry.key_variables[0] ?? "-",
    entry.rates.join(", ") || "-",
    entry.batch_size > 1 ? String(entry.batch_size) : "-",
    String(entry.longest_query ?? "-"),
    entry.storage.replace(/;.*/, ""),
  ]);
  return [["Provider", "Key variable", "Rate", "Batch", "Longest", "Storage"], ...rows];
}

export function describeCatalogue(): string {
  const rows = catalogueCells();
  const width = (column: number): number => Math.max(...rows.map((cells) => cells[column]?.length ?? 0));
  const lines = rows.map((cells) => cells.map((cell, column) => cell.padEnd(width(column))).join("  "));
  return [
    ...lines.map((line) => line.trimEnd()),
    "",
    "GEOSLUICE_<PROVIDER>_KEY works for each, and wins over the variable shown. Each has reverse too.",
    '"geosluice providers NAME" shows how to get a key, and the limits, terms and attribution.',
  ].join("\n");
}

export function describeEntry(entry: CatalogueEntry): string {
  const { batch_size: size, max_batch_size: maxSize, longest_query: longest } = entry;
  const facts: [label: string, text: string | null][] = [
    ["Documentation", entry.documentation],
    ["Key", entry.how_to_get_a_key ?? "none is needed"],
    ["Variables", entry.key_variables.join(", ") || null],
    [
      "Rate",
      entry.rates.length > 0 ? `${entry.rates.join(" and ")} by default; --rate replaces it` : "no preset limit",
    ],
    ["Batch", size > 1 ? `${size} rows by default, and ${maxSize} at most` : "none"],
    ["Longest query", longest === null ? "no known limit" : `${longest} characters`],
    ["Reverse", "yes"],
    ["Structured", entry.structured ? "yes" : "no"],
    ["Storage terms", entry.storage],
    ["Attribution", entry.attribution],
    ["Tested", entry.tested],
    ...entry.notes.map((note, index): [string, string] => [index === 0 ? "Notes" : "", note]),
  ];
  const lines = facts.flatMap(([label, text]) =>
    wrap(text ?? "").map((line, index) => `${(index === 0 ? label : "").padEnd(LABEL_WIDTH)} ${line}`),
  );
  return [`${entry.name}: ${entry.title}`, "", ...lines].join("\n");
}

function wrap(text: string): string[] {
  return text.match(new RegExp(`\\S.{0,${MAX_COLUMNS - LABEL_WIDTH - 2}}(?= |$)|\\S+`, "g")) ?? [];
}
