// `geosluice index --info`: an index's sources, dates, credits and counts.
import { locate } from "../../../io/source.js";
import { closeDatabase, type Database, openDatabase, scalar } from "../../../store/database.js";
import { GeosluiceError, messageOf } from "../../../util/errors.js";
import { groupDigits } from "../../../util/numbers.js";
import { APPLICATION_ID, FORMAT_VERSION } from "../format.js";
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
  const notAnIndex = new GeosluiceError(
    `${path} is not an address index; make one with "geosluice index FILE -o places.db"`,
  );
  if (!locate(path).stats.isFile() || path === "-") throw notAnIndex;
  let database: Database | undefined;
  try {
    database = openDatabase(path, "PRAGMA query_only = ON", () => {});
    if (scalar(database, "PRAGMA store.application_id") !== APPLICATION_ID) throw notAnIndex;
    const format = Number(scalar(database, "PRAGMA store.user_version"));
    if (format > FORMAT_VERSION)
      throw new GeosluiceError(
        `${path} is in format ${format}, from a newer geosluice; upgrade, or build the index again`,
      );
    return describe(database, format);
  } catch (error) {
    if (error instanceof GeosluiceError) throw error;
    if (/not a database/.test(messageOf(error))) throw notAnIndex;
    throw new GeosluiceError(`cannot read ${path} (${messageOf(error)}); if it is damaged, build it again`);
  } finally {
    if (database) closeDatabase(database);
  }
}
