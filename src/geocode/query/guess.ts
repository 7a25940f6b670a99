// Chooses the address columns where `--address` does not name them, and says what it chose and what it doubts.

import { listColumns } from "../../table/columns.js";
import type { Column, Columns } from "../../table/row.js";
import { GeosluiceError } from "../../util/errors.js";
import { shellWord } from "../../util/shell.js";
import {
  type Candidate,
  type CellsOf,
  candidatesOf,
  holdsPostcodes,
  isUnknown,
  mayBePlace,
} from "./columns/candidates.js";
import { findReadings, isFirstLine, type Reading, streetByValues } from "./columns/find.js";
import { possibleNumber } from "./columns/street-line.js";
import { PATTERNS } from "./columns/values.js";

export interface Guess {
  parts: Candidate[][];
  /** Warnings of columns that were left out. */
  doubts: string[];
}

/** Two readings whose ranks are closer than this are about as likely. */
const CLEAR_LEAD = 0.5;
const MAX_OFFERED_COLUMNS = 6;
const LABEL_KEYS = 3;

/** The value of `--address` that gives these parts. A name with a comma or a brace is given by its number. */
export function specOf(parts: Candidate[][], columns: Columns): string {
  const nameOf = ({ name }: Candidate): string =>
    /[{}]/.test(name) ? String(columns.findIndex((column) => column.name === name) + 1) : name;
  const isList = parts.every((part) => part.length === 1 && !part[0]?.name.includes(","));
  return parts
    .map((part) => part.map((column) => (isList ? nameOf(column) : `{${nameOf(column)}}`)).join(" "))
    .join(isList ? "," : ", ");
}

/** Replaces a column of objects by their members, so that `address.city` can be found. A list is one member. */
function leafColumns(column: Column): Columns {
  const paths = column.paths?.filter((path) => !/\.\d+(\.|$)/.test(path)) ?? [];
  const leaves = paths.filter((path) => !paths.some((other) => other.startsWith(`${path}.`)));
  // The last keys tell the part and its group, as in `billing.street.name`. Under `geo`, a `city` is still a town.
  const labelOf = (path: string): string =>
    path
      .split(".")
      .slice(-LABEL_KEYS)
      .filter((key) => key !== "geo")
      .join(" ");
  return leaves.length > 0 ? leaves.map((name) => ({ name, label: labelOf(name) })) : [column];
}

/** The columns that an earlier run added are the address only if no other is. */
function readingsIn(columns: Columns, prefix: string, cellsOf: CellsOf): { all: Candidate[]; readings: Reading[] } {
  const own = columns.filter(({ name }) => prefix === "" || !name.startsWith(prefix));
  let first: Candidate[] | undefined;
  for (const some of [own.flatMap(leafColumns), own, columns]) {
    const all = candidatesOf(some, cellsOf);
    const readings = findReadings(all);
    if (readings.length > 0) return { all, readings };
    first ??= all;
  }
  return { all: first ?? [], readings: [] };
}

/** The parts with one more column, which stands where the file has it. */
function withColumn(parts: Candidate[][], column: Candidate): Candidate[][] {
  const at = parts.findIndex((part) => part.some(({ index }) => index > column.index));
  return parts.toSpliced(at < 0 ? parts.length : at, 0, [column]);
}

function doubtsOf(
  [best, ...others]: [Reading, ...Reading[]],
  all: Candidate[],
  flagFor: (parts: Candidate[][]) => string,
): string[] {
  const { parts, main } = best;
  const indexes = parts.flat().map(({ index }) => index);
  const unused = all.filter(({ index }) => !indexes.includes(index));
  const doubts: string[] = [];
  const leftOut = ({ name }: Candidate, what: string, better: Candidate[][]): number =>
    doubts.push(`The column "${name}" is left out, but may hold ${what}. To use it, add ${flagFor(better)}`);

  const rival = others.find(
    ({ isSecondary, main }) => !isSecondary && (main.values.streetScore >= 0.2 || !isFirstLine(main)),
  );
  if (rival) leftOut(rival.main, "the address", rival.parts);
  const number = parts.flat().some(({ kind }) => kind === "number") ? undefined : possibleNumber(main, all);
  if (number && unused.includes(number)) {
    const joined = (part: Candidate[]): Candidate[] =>
      number.index < main.index ? [number, ...part] : [...part, number];
    leftOut(
      number,
      "the house number",
      parts.map((part) => (part.includes(main) ? joined(part) : part)),
    );
  }
  const street = parts.flat().some(({ values }) => values.streetScore >= 0.15)
    ? undefined
    : (streetByValues(unused) ??
      unused.find(
        (column) =>
          isFirstLine(column) &&
          column.values.streetScore >= 0.4 &&
          !others.some(({ main }) => main.index === column.index),
      ));
  if (street && !rival && !main.values.isWithin(street.values)) leftOut(street, "the street", [[street], ...parts]);
  const between = unused.find(
    (column) =>
      column !== street &&
      indexes.includes(column.index - 1) &&
      indexes.includes(column.index + 1) &&
      isUnknown(column) &&
      !parts.flat().some(({ values }) => column.values.isWithin(values)) &&
      (column.values.streetScore >= 0.3 ||
        (holdsPostcodes(column.values) && !parts.flat().some(({ kind }) => kind === "postcode")) ||
        (mayBePlace(column) && column.values.townShare >= 0.4)),
  );
  if (between) leftOut(between, "a part of the address", withColumn(parts, between));
  return doubts;
}

/** Throws if no reading is clearly the likeliest. */
export function guessAddress(columns: Columns, prefix: string, cellsOf: CellsOf): Guess {
  const flagFor = (parts: Candidate[][]): string => `--address ${shellWord(specOf(parts, columns))}`;
  const { all, readings } = readingsIn(columns, prefix, cellsOf);
  const [best, ...others] = readings;
  if (!best) {
    const texts = all.filter(
      ({ values }) => !values.isEmpty && !values.mostly(PATTERNS.numeric) && !values.mostly(PATTERNS.notPostal),
    );
    const isFew = texts.length > 0 && texts.length <= MAX_OFFERED_COLUMNS;
    throw new GeosluiceError(
      `cannot tell which columns hold the address. The columns are ${listColumns(columns)}. Name all that are a part of it, as in ` +
        `${isFew ? flagFor(texts.map((column) => [column])) : "--address STREET,TOWN,POSTCODE"}; without a header line, add --no-header or --format text`,
    );
  }
  const equals = readings.filter(({ rank }) => rank < best.rank + CLEAR_LEAD);
  if (equals.length > 1) {
    const flags = equals.slice(0, 3).map(({ parts }) => flagFor(parts));
    throw new GeosluiceError(`the rows hold ${equals.length} addresses each. Choose one with ${flags.join(" or ")}`);
  }
  return { parts: best.parts, doubts: doubtsOf([best, ...others], all, flagFor) };
}
