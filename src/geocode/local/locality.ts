// Finds the areas that an address names by its town and its postcode. Nothing outside them is ever an answer.
import type { AddressIndex } from "./address-index.js";
import type { Area } from "./area.js";
import { townKey } from "./format.js";
import type { Line, Span, Word } from "./line.js";
import { findPostcode, isBesideTown, mayHavePostcode } from "./postcode.js";
import { UNIT_WORD } from "./readings.js";
import { isFarTown, isInCountry, isOtherRegion, isOtherTown, isStateName } from "./surroundings.js";
import { AFTER_NAME, isPartOfLongerName, townsIn } from "./town.js";

export interface Locality {
  /** The areas that agree with all that the address says, and then those that agree with its town or its postcode. */
  best: Area[];
  wider: Area[];
  /** `best` has the address's postcode. */
  isCoded: boolean;
  /** The words before this may be the street. */
  streetEnd: number;
  /** The address has a postcode that is none of these areas', though they have their own. */
  hasOtherPostcode?: boolean;
  /**
   * Set where the areas were not found by the town. It judges the words that the street leaves: they name no place, or one
   * that may be a village or a postal town of the area, or one that is elsewhere.
   */
  judgeRest?: (streetEnd: number, area: Area) => "none" | "nearby" | "elsewhere";
}

/** The runs of words from `start` on that no comma or number breaks. */
function namesFrom(words: Word[], start: number, postcode: Span | undefined): string[] {
  const names: string[] = [];
  let isOpen = false;
  for (const [at, { text, startsPart }] of words.entries()) {
    const isName: boolean =
      at >= start && !/\d|^cedex$/.test(text) && !(postcode && at >= postcode.start && at < postcode.end);
    if (isName) names.push(isOpen && !startsPart ? `${names.pop()} ${text}` : text);
    isOpen = isName;
  }
  return names;
}

/** `VT USA` names two regions, and `New York` one. */
function namesOtherRegion(name: string, area: Area): boolean {
  const words = name.split(" ");
  return (
    isOtherRegion(name, area) ||
    (words.length > 1 &&
      words.some(
        (word) =>
          word.length <= 3 && word.length > 1 && !AFTER_NAME.test(word) && word !== "new" && isOtherRegion(word, area),
      ))
  );
}

function inRegions(areas: Area[], names: string[]): Area[] {
  if (names.length === 0) return areas;
  // A town's areas follow each other, and have one verdict.
  let last: { area: Area; agrees: boolean } | undefined;
  return areas.filter((area) => {
    if (last?.area.town !== area.town || last.area.state !== area.state || last.area.country !== area.country)
      last = { area, agrees: !names.some((name) => namesOtherRegion(name, area)) };
    return last.agrees;
  });
}

/** The likeliest first. `country` is from `--country`. */
export function* localitiesOf(index: AddressIndex, line: Line, country: string | undefined): Generator<Locality> {
  const { words, localityAt = words.length } = line;
  const found = findPostcode(line);
  const inCountry = (areas: Area[]): Area[] => (country ? areas.filter((area) => isInCountry(area, country)) : areas);
  const coded = inCountry(found?.keys.map((key) => index.areasNamed(key)).find(({ length }) => length > 0) ?? []);
  let hasTown = false;
  for (const town of townsIn(index, line)) {
    const postcode = found && (coded.length > 0 || isBesideTown(line, found, town)) ? found : undefined;
    const regions = namesFrom(words, town.end, postcode);
    const named = inRegions(inCountry(town.areas), regions);
    const both = named.filter(({ id }) => coded.some((area) => area.id === id));
    const [some] = named;
    if (!some || (both.length === 0 && isPartOfLongerName(words, town, some))) continue;
    const plausible = named.filter((area) => mayHavePostcode(area, postcode));
    if (plausible.length === 0) continue;
    hasTown = true;
    const codeAt = postcode && postcode.start > 0 ? postcode.start : town.start;
    yield {
      best: both.length > 0 ? both : plausible,
      wider: plausible,
      isCoded: both.length > 0,
      hasOtherPostcode: postcode !== undefined && both.length === 0 && some.postcode !== "",
      streetEnd: Math.min(town.start, localityAt, codeAt),
    };
  }
  if (found && coded.length > 0) {
    const judgeRest: Locality["judgeRest"] = (streetEnd, area) => {
      // A list of postcodes has no streets, so nothing shows where the street's name ends and the town's begins.
      const last = namesFrom(words.slice(0, found.start), 0, undefined).at(-1)?.split(" ") ?? [];
      const endings =
        area.isListed && !/\d/.test(words[found.start - 1]?.text ?? "0")
          ? [1, 2, 3].map((count) => last.slice(-count).join(" "))
          : [];
      const names = [...namesFrom(words, streetEnd, found), ...endings];
      if (names.some((name) => namesOtherRegion(name, area) || isElsewhere(name, area))) return "elsewhere";
      return names.some((name) => name.length > 3 && !UNIT_WORD.test(name) && !isStateName(name)) ? "nearby" : "none";
    };
    yield { best: coded, wider: coded, isCoded: true, streetEnd: Math.min(found.start, localityAt), judgeRest };
  } else if (!hasTown && line.localityAt === undefined && index.soleTown !== undefined) {
    const areas = inCountry(index.areasNamed(townKey(index.soleTown)));
    // A street with no town is the index's, but only if no word is left that could name another.
    const judgeRest: Locality["judgeRest"] = (streetEnd) => {
      const isUnit = UNIT_WORD.test(words[streetEnd]?.text ?? "") && words.length - streetEnd <= 2;
      return streetEnd === words.length || isUnit ? "none" : "elsewhere";
    };
    yield { best: areas, wider: areas, isCoded: false, streetEnd: words.length, judgeRest };
  }
}

/** A state's code may follow the town without a comma. */
function isElsewhere(name: string, area: Area): boolean {
  const town = name.replace(/ [a-z]{2}$/, "");
  if (town.length <= 3 || townKey(town) === townKey(area.town) || townKey(town) === townKey(area.state)) return false;
  return area.isListed ? isFarTown(town, area) : isOtherTown(town, area);
}
