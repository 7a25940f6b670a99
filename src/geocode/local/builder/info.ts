// `geosluice index --info`: an index's sources, dates, credits and counts.
import { closeDatabase, type Database, scalar } from "../../../store/database.js";
import { groupDigits } from "../../../util/numbers.js";
import { damagedIndex, openIndex } from "../open.js";
import { type Skipped, tidy } from "./address-point.js";

type SourceRow = [
  file: string,
  layout: string,
  modified: string | null,
  credit: string | null,
  points: number,
  skipped: string,
];

export function describeSkipped(skipped: Skipped): string {
  return Object.entries(skipped)
    .sort((a, b) => b[1] - a[1])
    .map(([reason, rows]) => `${groupDigits(rows)} ${reason}`)
    .join(", ");
}

function listing(values: Record<string, unknown>): string {
  const show = (value: unknown): string =>
    typeof value === "number" ? groupDigits(value) : tidy(String(value || "-"));
  return Object.entries(values)
    .map(([name, value]) => `${`${name}:`.padEnd(11)}${show(value)}\n`)
    .join("");
}

function describe(database: Database, format: number): string {
  const ask = (sql: string): unknown => scalar(database, sql);
  const whole = listing({
    format,
    built: ask("SELECT value FROM meta WHERE name = 'built_at'"),
    countries: ask(
      "SELECT group_concat(country, ', ') FROM (SELECT DISTINCT country FROM areas WHERE country > '' ORDER BY 1)",
    ),
    areas: ask("SELECT count(*) FROM areas"),
    streets: ask("SELECT coalesce(max(id), 0) FROM streets"),
    houses: ask("SELECT CAST(value AS INTEGER) FROM meta WHERE name = 'houses'"),
  });
  const sources = database
    .prepare("SELECT file, layout, modified, credit, points, skipped FROM sources")
    .raw()
    .all() as SourceRow[];
  const each = sources.map(([source, layout, modified, credit, points, skipped]) =>
    listing({ source, layout, modified, credit, points, skipped: describeSkipped(JSON.parse(skipped)) }),
  );
  return [whole, ...each].join("\n");
}

export function describeIndex(path: string): string {
  const database = openIndex(path);
  try {
    return describe(database, Number(scalar(database, "PRAGMA store.user_version")));
  } catch (error) {
    throw damagedIndex(path, error);
  } finally {
    closeDatabase(database);
  }
}
