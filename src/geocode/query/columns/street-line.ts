// Puts the lines of a street address together from the columns of one group.
import { type Candidate, holdsStreetTypes, isUnknown } from "./candidates.js";
import { isStreetKind } from "./header.js";
import type { Kind } from "./terms.js";
import { followsName, hasHouseNumber, PATTERNS, precedesName } from "./values.js";

/** A bare `suffix` or `dir` belongs to the street within this many columns of it. */
const NEAR = 3;

const distance = (a: Candidate, b: Candidate): number => Math.abs(a.index - b.index);
const hasNumbers = ({ values }: Candidate): boolean => values.share(hasHouseNumber) >= 0.5;
const holdsNumbers = ({ values }: Candidate): boolean => values.mostly(PATTERNS.houseNumber);

/** For a street without numbers, a column whose values could be those: one beside it, or else one with a `12a` in it. */
export function possibleNumber(street: Candidate, all: Candidate[]): Candidate | undefined {
  if (street.values.isEmpty || street.values.share(hasHouseNumber) > 0.25) return undefined;
  const mayBe = (column: Candidate | undefined): boolean =>
    column !== undefined &&
    column.index > 0 &&
    (isUnknown(column) || column.kind === "bareNumber") &&
    holdsNumbers(column) &&
    column.values.share(/^\d{1,3}(\D|$)/) > 0.15 &&
    !column.values.isCounter;
  const hasLetters = ({ values }: Candidate): boolean => values.share(/\p{L}/u) > 0 && values.distinct.length > 10;
  return [all[street.index + 1], all[street.index - 1]].find(mayBe) ?? all.find((one) => mayBe(one) && hasLetters(one));
}

function findNumber(street: Candidate, own: Candidate[], all: Candidate[]): Candidate | undefined {
  const named =
    own.find(({ kind, group }) => kind === "number" && (group === street.group || !hasNumbers(street))) ??
    own.find((column) => column !== street && isStreetKind(column.kind) && column.line === 1 && holdsNumbers(column));
  if (named) return named.values.isWithin(street.values) ? undefined : { ...named, kind: "number" };
  const isBeside = (column: Candidate): boolean => {
    const between = all.slice(Math.min(column.index, street.index) + 1, Math.max(column.index, street.index));
    const followsStreet = column.isSure && !column.values.isEmpty && column.index > street.index;
    return between.length < NEAR && (followsStreet || between.every(({ kind, values }) => kind || values.isEmpty));
  };
  // A first column called `no` is a row number.
  const isRowNumber = ({ index, name, values }: Candidate): boolean =>
    values.isCounter || (index === 0 && !/number$|building|house/i.test(name));
  const fillsGaps = ({ values }: Candidate): boolean =>
    (street.kind === "street" || !street.values.isEmpty) &&
    values.shareWith(street.values, (_, cell) => hasHouseNumber(cell)) < 0.5;
  const [bare] = own
    .filter((column) => column.kind === "bareNumber" && fillsGaps(column) && isBeside(column) && !isRowNumber(column))
    .sort((a, b) => distance(a, street) - distance(b, street));
  const unknown = bare ? undefined : possibleNumber(street, all);
  // Counts and sizes look like house numbers too, but they have no letters, and their headers are in a language that we know.
  const isLikely =
    unknown && distance(unknown, street) === 1 && (!street.isSure || unknown.values.share(/^\d+$/) < 0.97);
  const found = bare ?? (isLikely ? unknown : undefined);
  return found && { ...found, kind: "number" };
}

/** Where both `street` and `address` are given, one mostly repeats the other. */
function chooseStreets(own: Candidate[], hasLocality: boolean): Candidate[] {
  const firstLines = own.filter(({ kind, line }) => isStreetKind(kind) && line === 1);
  const usable = firstLines.filter((column) => !column.values.isEmpty && !holdsNumbers(column));
  // Of `address1_name` and `address1_line1`, only one holds streets.
  const merit = ({ isSure, values }: Candidate): number => 2 * Number(values.streetScore >= 0.15) + Number(isSure);
  const choices = (usable.length > 0 ? usable : firstLines).toSorted((a, b) => merit(b) - merit(a));
  const street = choices.find(({ kind }) => kind === "street");
  const address = choices.find(({ kind }) => kind === "address") ?? choices.find(({ kind }) => kind === "whole");
  if (!street || !address) return choices.slice(0, 1);
  const hasNumberColumn = own.some(
    (column) =>
      !column.values.isEmpty &&
      (column.kind === "number" || (column.kind === "bareNumber" && distance(column, street) === 1)),
  );
  const addsNumber = hasNumbers(address) && !hasNumbers(street) && !hasNumberColumn;
  if (addsNumber && !street.values.isWithin(address.values)) return [address, street];
  return [addsNumber || !hasLocality ? address : street];
}

/** `own` are the columns that may belong to this address. Each line is a list of columns that spaces join. */
export function streetLines(own: Candidate[], all: Candidate[], hasLocality: boolean): Candidate[][] {
  const streets = chooseStreets(own, hasLocality);
  const street = streets.pop();
  if (!street) return [];
  const piece = (kind: Kind, isRight: (column: Candidate) => boolean = () => true): Candidate | undefined =>
    own.find(
      (column) =>
        column.kind === kind &&
        (column.isSure || distance(column, street) <= NEAR) &&
        isRight(column) &&
        !column.values.isWithin(street.values),
    );
  const suffix = piece("numberSuffix");
  const number =
    findNumber(street, own, all) ??
    (suffix && holdsNumbers(suffix) ? { ...suffix, kind: "number" as const } : undefined);
  const neighbours = [all[street.index + 1], all[street.index - 1]];
  const type =
    piece("streetType") ?? neighbours.find((column) => column && isUnknown(column) && holdsStreetTypes(column.values));
  const before = piece("preDirection") ?? piece("direction", ({ index }) => index < street.index);
  const after = piece("postDirection") ?? piece("direction", ({ index }) => index > street.index);

  const lead = type ? type.values.share(followsName) - type.values.share(precedesName) : 0;
  const isTypeLast = type && (lead === 0 ? type.index > street.index : lead > 0);
  const name = isTypeLast ? [before, street, type, after] : [before, type, street, after];
  const house = number ? [number, suffix?.index === number.index ? undefined : suffix] : [];
  const line = number && number.index > street.index ? [...name, ...house] : [...house, ...name];
  const later = own.filter(
    ({ kind, line, group }) => isStreetKind(kind) && line > 1 && (group === street.group || group === ""),
  );
  const laterLines = later
    .filter((column, at) => later.findIndex((other) => other.line === column.line) === at)
    .filter(
      (column) => column.isSure || (distance(column, street) <= column.line && !column.values.isWithin(street.values)),
    )
    .sort((a, b) => a.line - b.line);
  const earlier = streets.map((column) => [{ ...column, kind: undefined }]);
  return [...earlier, line.filter((column) => column !== undefined), ...laterLines.map((column) => [column])];
}
