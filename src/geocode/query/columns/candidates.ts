// Decides from a column's header and values together which part of an address it holds.
import type { Columns } from "../../../table/row.js";
import { nameWords } from "../../gazetteer/normalize.js";
import type { AddressRole } from "../../place.js";
import { headerWords, isStreetKind, type Meaning, meaningsOf } from "./header.js";
import { DOUBTFUL, type Kind, OTHER_MEANING } from "./terms.js";
import { isStreetType, PATTERNS, Values } from "./values.js";

export interface Candidate extends Omit<Meaning, "kind"> {
  name: string;
  index: number;
  words: string[];
  values: Values;
  /** Nothing, if the header names no part that the values fit. */
  kind: Kind | undefined;
  /** The header names an area, such as a district, even if the values are its codes. */
  namesArea: boolean;
}

/** The cells of a column in the first rows, as they would be sent. A library caller's objects are read only if `isNamed`. */
export type CellsOf = (name: string, isNamed: boolean) => string[];

const NOT_A_PLACE =
  /name|nom|title|owner|contact|manager|director|person|customer|comment|note|descr|firm|company|brand|suite|unit|apt|floor|room/;
const AREA_KINDS = /^(city|municipality|suburb|district|county|state|region|country)$/;
const ROLES: Partial<Record<Kind, AddressRole>> = {
  whole: "street",
  address: "street",
  street: "street",
  number: "number",
  suburb: "suburb",
  city: "city",
  municipality: "city",
  district: "city",
  county: "county",
  state: "state",
  region: "state",
  postcode: "postcode",
  country: "country",
};

const isTypeCell = (cell: string): boolean => isStreetType(nameWords(cell).join(""));
export const holdsStreetTypes = (values: Values): boolean => values.share(isTypeCell) > 0.6;
export const holdsPostcodes = (values: Values): boolean =>
  values.share(PATTERNS.distinctPostcode) + values.share(PATTERNS.plainPostcode) > 0.7;

/** A sure header fits unless the values speak against it, and any other only if they bear it out. */
function fits({ kind, isSure }: Meaning, values: Values): boolean {
  if (values.isEmpty) return isSure || kind === "place";
  if (values.mostly(PATTERNS.notPostal)) return false;
  const isNumeric = values.mostly(PATTERNS.numeric);
  switch (kind) {
    case "numberSuffix":
      // The Dutch `huisnummer-toevoeging` holds the number as well.
      return isSure || (values.mostly(PATTERNS.numberSuffix) && !values.mostly(PATTERNS.direction));
    case "number":
      return isSure ? values.streetScore < 0.5 : values.mostly(PATTERNS.houseNumber);
    case "bareNumber":
      return values.share(PATTERNS.houseNumber) > 0.6;
    case "preDirection":
    case "postDirection":
    case "direction":
      return isSure || values.share(PATTERNS.direction) > 0.9;
    case "streetType":
      return isSure || holdsStreetTypes(values);
    case "city":
    case "municipality":
    case "suburb":
    case "district":
      if (isNumeric || values.streetScore > 0.6) return false;
      return isSure || values.townShare >= 0.3;
    case "postcode":
      return isSure || holdsPostcodes(values);
    case "country":
      return isSure ? !isNumeric : values.countryShare > 0.7;
    case "state":
    case "region":
    case "county":
      if (values.mostly(PATTERNS.status) || values.streetScore > 0.6) return false;
      return isSure || values.stateShare >= 0.6;
    case "place":
      return true;
    default:
      return (isSure && !holdsStreetTypes(values)) || values.streetScore >= 0.25;
  }
}

export function candidatesOf(columns: Columns, cellsOf: CellsOf): Candidate[] {
  const repeats = new Map<string, number>();
  const all = columns.map(({ name, label = name }, index): Candidate => {
    const meanings = meaningsOf(label);
    const isNamed = meanings.some(({ isSure }) => isSure);
    const values = new Values(() => cellsOf(name, isNamed));
    // A later line may hold anything, so it is as sure as the first, which it follows.
    const meaning = meanings.find((one) => fits(one.line > 1 ? { ...one, isSure: true } : one, values));
    const found = { kind: undefined, isSure: false, group: "", line: 1, ...meaning };
    const namesArea = meanings.some(({ kind, group }) => group === "" && AREA_KINDS.test(kind));
    // A header that comes again belongs to another address.
    const repeat = repeats.get(label) ?? 0;
    repeats.set(label, repeat + 1);
    return {
      ...found,
      group: found.group + "'".repeat(Math.min(repeat, 9)),
      name,
      index,
      namesArea,
      words: headerWords(label),
      values,
    };
  });
  // Beside `city_2`, `address_2` is another address and not a second line.
  const towns = new Set(all.filter(({ kind }) => kind === "city" || kind === "postcode").map(({ group }) => group));
  for (const column of all) {
    const group = `${column.group} ${column.line}`.trim();
    if (isStreetKind(column.kind) && column.line > 1 && towns.has(group)) Object.assign(column, { group, line: 1 });
  }
  return all;
}

/** Whether only the values can tell what the column is, since its header says nothing for or against it. */
export function isUnknown({ kind, words, namesArea }: Candidate): boolean {
  const isOther = (word: string): boolean => OTHER_MEANING.test(word) || DOUBTFUL.test(word);
  return (kind === "place" || (kind === undefined && !namesArea)) && !words.some(isOther);
}

/** People, firms and schools are often named like towns and streets. */
export function mayBePlace(column: Candidate): boolean {
  return isUnknown(column) && (column.kind === "place" || !NOT_A_PLACE.test(column.words.join(" ")));
}

/** The role of each of an address's columns. A suburb is the town if there is no other. */
export function rolesOf(columns: Candidate[]): (AddressRole | undefined)[] {
  const roles = columns.map(({ kind, line }) => (kind && line === 1 ? ROLES[kind] : undefined));
  const suburb = roles.includes("city") ? -1 : roles.lastIndexOf("suburb");
  return roles.map((role, at) => (at === suburb ? "city" : role));
}
