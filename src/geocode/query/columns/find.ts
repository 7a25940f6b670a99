// Finds the addresses in a table, each as a group of columns, and ranks them.
import { type Candidate, mayBePlace } from "./candidates.js";
import { withoutNewRepeats } from "./first-release.js";
import { isStreetKind } from "./header.js";
import { localityParts } from "./locality.js";
import { streetLines } from "./street-line.js";
import { type Kind, SECONDARY, VISITING } from "./terms.js";
import { namesLocality, PATTERNS } from "./values.js";

/** One way to read a row as an address. */
export interface Reading {
  /** Commas join the parts, and spaces the columns of a part. */
  parts: Candidate[][];
  /** The column of the street, or else of the town. */
  main: Candidate;
  /** The lowest is the likeliest. */
  rank: number;
  /** It is where the post goes, or where the owner is. */
  isSecondary: boolean;
}

const LEAST_STREET_SCORE = 0.35;
const TOWN_KINDS: (Kind | undefined)[] = ["city", "municipality", "suburb", "postcode"];
/** No address does without these, so they are taken from any group that is not another address. */
const SHARED_KINDS: (Kind | undefined)[] = ["number", "city", "municipality", "postcode"];
const RANKS = { visiting: 0, plain: 1, named: 3, secondary: 5, doubtful: 0.5, incomplete: 1.2, sparse: 6 };

export const isFirstLine = ({ kind, line }: Candidate): boolean => isStreetKind(kind) && line === 1;

/** The column that looks most like streets, of those whose headers say nothing. */
export function streetByValues(all: Candidate[]): Candidate | undefined {
  const score = ({ kind, values }: Candidate): number => values.streetScore + (kind === "place" ? 0.15 : 0);
  const likely = all.filter((column) => mayBePlace(column) && score(column) >= LEAST_STREET_SCORE);
  return likely.sort((a, b) => score(b) - score(a))[0];
}

/** The columns that may belong to the group's address, the likeliest first. `groups` are those of all the addresses. */
function membersOf(group: string, groups: Set<string>, all: Candidate[]): Candidate[] {
  const isRival = (other: string): boolean => other !== group && groups.has(other);
  const sharesWord = (other: string): boolean =>
    group !== "" && other.split(" ").some((word) => group.split(" ").includes(word));
  const tierOf = (column: Candidate): number | undefined => {
    if (column.group === group) {
      // `Postal Code` after `Postal City` is the postal address's.
      const before = all[column.index - 1]?.group ?? "";
      return group === "" && isRival(before) && column.words[0] === before ? undefined : 0;
    }
    if (isRival(column.group)) return undefined;
    // In `civic_house` beside `civic_street`, either word may have been taken for the term.
    if (column.group === "" || (group !== "" && group.split(" ").every((word) => column.words.includes(word))))
      return 1;
    if (SECONDARY.test(column.group)) return undefined;
    if (sharesWord(column.group) && !isStreetKind(column.kind)) return 2;
    return SHARED_KINDS.includes(column.kind) ? 3 : undefined;
  };
  const tiers = new Map(all.filter(({ kind }) => kind).map((column) => [column, tierOf(column)]));
  const order = (column: Candidate): number =>
    10 * Number(column.values.isEmpty) + (tiers.get(column) ?? 0) + Number(!column.isSure) / 2;
  const members = all.filter((column) => tiers.get(column) !== undefined).sort((a, b) => order(a) - order(b));
  // A state or a country of another group belongs if it is the town's group, or stands beside the address.
  const town = members.find(({ kind }) => kind === "city");
  const isBeside = ({ index, group: other }: Candidate): boolean =>
    !isRival(other) && !SECONDARY.test(other) && members.some((member) => Math.abs(member.index - index) === 1);
  const isArea = (column: Candidate): boolean =>
    (column.kind === "state" || column.kind === "country") && !members.includes(column);
  return [...members, ...all.filter((column) => isArea(column) && (column.group === town?.group || isBeside(column)))];
}

function partsOf(members: Candidate[], all: Candidate[]): Candidate[][] {
  const town = members.find(({ kind }) => kind === "city");
  const whole = members.find(
    ({ kind, values }) => kind === "whole" && (!values.isEmpty || !town || town.values.isEmpty),
  );
  if (
    whole &&
    (!town || town.values.isEmpty || town.values.isWithin(whole.values) || whole.values.share(namesLocality) > 0.5)
  )
    return [[whole]];
  const lines = streetLines(
    members,
    all,
    members.some(({ kind }) => TOWN_KINDS.includes(kind)),
  );
  const rest = localityParts(members, all, lines.flat());
  const street = lines.flat().find(isFirstLine);
  // Where only their values showed the street and the town, the text between them is more lines of the address.
  if (street?.words[0] === "column" && rest[0]) {
    const isLine = (column: Candidate): boolean =>
      mayBePlace(column) &&
      !column.values.mostly(PATTERNS.numeric) &&
      ![...lines.flat(), ...rest].some(({ index }) => index === column.index);
    lines.push(
      ...all
        .slice(street.index + 1, rest[0].index)
        .filter(isLine)
        .map((column) => [column]),
    );
  }
  const parts = [...lines, ...rest.map((column) => [column])];
  // Chinese, Japanese and Korean addresses begin with the largest area.
  return street?.values.mostly(PATTERNS.unspaced) ? [...rest.map((column) => [column]).reverse(), ...lines] : parts;
}

function readingOf(group: string, groups: Set<string>, all: Candidate[]): Reading | undefined {
  const members = membersOf(group, groups, all);
  const parts = withoutNewRepeats(partsOf(members, all), members);
  const columns = parts.flat();
  const town = columns.find(({ kind }) => TOWN_KINDS.includes(kind));
  const main = columns.find(isFirstLine) ?? town;
  if (!main) return undefined;
  const name = group.replaceAll("'", "");
  const isSecondary = SECONDARY.test(name) && !VISITING.test(name);
  const base = VISITING.test(name) ? "visiting" : isSecondary ? "secondary" : name === "" ? "plain" : "named";
  const isIncomplete = groups.size > 1 && !town && main.values.share(namesLocality) < 0.5;
  const rank = RANKS[base] + (main.isSure ? 0 : RANKS.doubtful) + (isIncomplete ? RANKS.incomplete : 0);
  return { parts, main, rank, isSecondary };
}

/** The readings, the likeliest first. None repeats the street of an earlier one. */
export function findReadings(candidates: Candidate[]): Reading[] {
  let all = candidates;
  const use = (column: Candidate | undefined): void => {
    if (column) all = all.with(column.index, { ...column, kind: "address", isSure: false, group: "", line: 1 });
  };
  const isMain = (column: Candidate): boolean =>
    isFirstLine(column) && !SECONDARY.test(column.group) && !column.values.isEmpty;
  // A name without its type or number looks like no street, but the column of types stands before it.
  const afterTypes = (): Candidate | undefined =>
    all.find(
      (column) => all[column.index - 1]?.kind === "streetType" && !column.kind && column.values.mostly(/\p{L}/u),
    );
  if (!all.some(isMain)) use(streetByValues(all) ?? afterTypes());
  if (!all.some((column) => isFirstLine(column) || TOWN_KINDS.includes(column.kind)))
    use(all.find(({ kind, group }) => kind === "place" && group === ""));
  // Numbers, as under `voie_generale`, are the address only if nothing else is.
  const mains =
    [
      all.filter((column) => isFirstLine(column) && !column.values.mostly(PATTERNS.numeric)),
      all.filter(isFirstLine),
      all.filter(({ kind }) => TOWN_KINDS.includes(kind)),
    ].find(({ length }) => length > 0) ?? [];
  const groups = new Set(mains.length > 0 ? mains.map(({ group }) => group) : [""]);
  const readings = [...groups].flatMap((group) => readingOf(group, groups, all) ?? []);

  // A column that is mostly blank, or that repeats a few addresses such as the owners', is not the rows' own.
  const most = Math.max(...readings.map(({ main }) => main.values.distinct.length));
  const hasStreets = readings.some(({ main }) => main.values.streetScore >= LEAST_STREET_SCORE);
  for (const reading of readings) {
    if (hasStreets && reading.main.values.streetScore < 0.1) reading.rank += RANKS.incomplete;
    const { length } = reading.main.values.distinct;
    if (length < most / 3 || (length === 0 && most > 0))
      reading.rank += reading.isSecondary || length === 0 ? RANKS.sparse : RANKS.named;
  }
  const ranked = readings.sort((a, b) => a.rank - b.rank);
  const repeats = (reading: Reading, earlier: Reading): boolean =>
    earlier.main.values.isWithin(reading.main.values) || reading.main.values.isWithin(earlier.main.values);
  return ranked.filter((reading, at) => !ranked.slice(0, at).some((earlier) => repeats(reading, earlier)));
}
