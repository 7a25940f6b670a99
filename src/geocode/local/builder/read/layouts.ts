// The registers that are known by their columns, and where each keeps the parts of an address.
import type { Field } from "../address-point.js";

/** Reads a row's cell by its column's name in lower case. A column that the row lacks is "". */
export type Cells = (name: string) => string;
export type FieldReaders = Partial<Record<Field | "aliases", (cell: Cells) => string>>;

export interface Layout {
  name: string;
  /** A table is in this layout if it has all of these. */
  columns: string[];
  fields: FieldReaders;
  credit?: string;
  /** Its rows are postcodes, with no houses. */
  isPostcodeList?: boolean;
  /** Splits a cell that holds several house numbers. */
  splitNumbers?: (text: string) => string[];
}

const firstOf =
  (...names: string[]) =>
  (cell: Cells): string =>
    names.reduce((found, name) => found || cell(name), "");
const joined =
  (separator: string, ...names: string[]) =>
  (cell: Cells): string =>
    names.map(cell).filter(Boolean).join(separator);

/** NAD writes these where a point has no such place. */
const NO_PLACE = /^(unincorporated|not stated|unknown|none)\b/i;
const nadTowns = (cell: Cells): string[] =>
  ["post_city", "inc_muni", "uninc_comm", "census_plc"].map(cell).filter((name) => name && !NO_PLACE.test(name));

/** Overture's areas, the widest first. */
function levels(cell: Cells): string[] {
  try {
    return JSON.parse(cell("address_levels")).map((level: { value?: unknown } | null) => String(level?.value ?? ""));
  } catch {
    return [];
  }
}
/** A level that stands alone is a town. */
const townLevels = (all: string[]): string[] => all.slice(all.length > 1 ? 1 : 0).filter(Boolean);

export const GEONAMES_COLUMNS = "country postcode place admin1 code1 admin2 code2 admin3 code3 lat lng accuracy".split(
  " ",
);
export const OSM_TAGS = "housenumber street place city town village suburb hamlet state province postcode"
  .split(" ")
  .map((key) => `addr:${key}`);

export const LAYOUTS: Layout[] = [
  {
    name: "BAN",
    columns: ["numero", "rep", "nom_voie", "code_postal", "nom_commune"],
    credit: "Base Adresse Nationale, Licence Ouverte 2.0",
    fields: {
      number: joined(" ", "numero", "rep"),
      street: firstOf("nom_voie", "nom_ld"),
      city: firstOf("nom_commune"),
      aliases: joined("|", "nom_ancienne_commune", "libelle_acheminement"),
      postcode: firstOf("code_postal"),
      country: () => "FR",
    },
  },
  {
    name: "NAD",
    columns: ["addno_full", "stnam_full", "state", "zip_code"],
    credit: "National Address Database, US Department of Transportation",
    fields: {
      number: firstOf("addno_full", "add_number"),
      street: firstOf("stnam_full"),
      city: (cell) => nadTowns(cell)[0] ?? "",
      aliases: (cell) => nadTowns(cell).slice(1).join("|"),
      state: firstOf("state"),
      postcode: firstOf("zip_code"),
      country: () => "US",
    },
  },
  {
    name: "Overture",
    columns: ["number", "street", "address_levels", "geometry"],
    credit: "Overture Maps Foundation, and the sources that it names for each country",
    fields: {
      number: firstOf("number"),
      street: firstOf("street"),
      city: (cell) => cell("postal_city") || (townLevels(levels(cell)).at(-1) ?? ""),
      aliases: (cell) => townLevels(levels(cell)).slice(-1).join("|"),
      state: (cell) => levels(cell).slice(0, -1)[0] ?? "",
      postcode: firstOf("postcode"),
      country: firstOf("country"),
    },
  },
  {
    name: "OpenAddresses",
    columns: ["number", "street", "unit", "city", "district", "region", "postcode"],
    credit: "OpenAddresses, and the publisher of each of its sources",
    fields: {
      number: firstOf("number"),
      street: firstOf("street"),
      city: firstOf("city"),
      state: firstOf("region"),
      postcode: firstOf("postcode"),
    },
  },
  {
    name: "OpenStreetMap",
    columns: ["addr:housenumber"],
    credit: "© OpenStreetMap contributors, ODbL 1.0",
    // A comma may also set off a floor or a door, so it counts only between plain numbers.
    splitNumbers: (text) => text.split(/^\d+ ?[a-z]?(, ?\d+ ?[a-z]?)+$/i.test(text) ? "," : ";"),
    // Few objects have `addr:country`, so it would only split their areas in two.
    fields: {
      number: firstOf("addr:housenumber"),
      street: firstOf("addr:street", "addr:place"),
      city: firstOf("addr:city", "addr:town", "addr:village"),
      aliases: joined("|", "addr:town", "addr:village", "addr:suburb", "addr:hamlet"),
      state: firstOf("addr:state", "addr:province"),
      postcode: (cell) => cell("addr:postcode").replace(/;.*/, ""),
    },
  },
  {
    name: "GeoNames",
    columns: GEONAMES_COLUMNS,
    credit: "GeoNames, CC BY 4.0",
    isPostcodeList: true,
    fields: {
      city: firstOf("place"),
      state: firstOf("admin1"),
      postcode: firstOf("postcode"),
      country: firstOf("country"),
    },
  },
];
