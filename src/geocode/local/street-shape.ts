// Takes a street's name apart, and says how unlike two names are.

import { distance } from "fastest-levenshtein";
import { COMPASS_POINTS } from "../gazetteer/vocabulary.js";
import { LEADING, STREET_TYPES } from "./street-words.js";
import { isStateName } from "./surroundings.js";

/** A misspelling may change `core` and nothing else. */
export interface Shape {
  type: string;
  isTypeFirst: boolean;
  compass: string;
  /** The numbers and lone letters, as `7a` in `Route 7A`. */
  marks: string;
  words: string[];
  core: string;
  /** `core` without an article that is joined to it. */
  bare: string;
  /** Set for a numbered road: who keeps it, or "" if the name does not say. Its `core` is then its number. */
  keeper?: string;
}

/** The difference at which a word was added, dropped or changed, and not merely a letter. */
export const REWORDED = 3;
/** The lengths of a name, without its type, from which it may have one misspelt letter, and two. */
const LETTERS_FOR_EDITS = [5, 11];
const JOINED_ARTICLE = /^(la|le|du|de)(?=.{4})/;
const JOINED_TYPE = /(?<=...)(str|weg|pl|all|gasse|ring|damm|laan|tie|kuja|gracht|gt|vn|kt)$/;
/** People take a rue for an avenue, but not for a square. Oak Lane and Oak Road are two streets. */
const THROUGH_ROADS = /^(r|av|bd|c|paseo|v|vle|cso)$/;
const NUMBERED_ROAD = /^(?:(.+?) )??(?:(rte|hwy|rd) )?(\d+(?: ?[a-dt])?(?: [nsew])?)$/;
const KEEPERS = Object.entries({
  us: /^u ?s$/,
  county: /^(county|co|cr)$/,
  town: /^(town|th)$/,
  state: /^(state|st|sr|sh)$/,
});

/** `VT Route 100`, `VT-100`, `State Hwy 100` and `Rte 100` are one road. */
function roadOf(words: string[]): Shape | undefined {
  const [, name, type, spaced] = /\d/.test(words.slice(-2).join()) ? (NUMBERED_ROAD.exec(words.join(" ")) ?? []) : [];
  const number = spaced?.replaceAll(" ", "");
  if (number === undefined || (name ?? type) === undefined) return undefined;
  const keeper =
    name === undefined
      ? ""
      : (KEEPERS.find(([, names]) => names.test(name))?.[0] ?? (isStateName(name) ? "state" : undefined));
  if (keeper === undefined) return undefined;
  return {
    type: "",
    isTypeFirst: false,
    compass: "",
    marks: number,
    words: [number],
    core: number,
    bare: number,
    keeper,
  };
}

export function shapeOf(all: string[]): Shape {
  const road = roadOf(all);
  if (road) return road;
  const isCompass = (word: string, at: number): boolean =>
    COMPASS_POINTS.has(word) && all.length > 2 && (at === 0 || at === all.length - 1);
  const words = all.filter((word, at) => !isCompass(word, at));
  const isTypeFirst = words.length > 1 && LEADING.has(words[0] as string);
  let type = "";
  if (isTypeFirst) type = words.shift() as string;
  else if (words.length > 1 && STREET_TYPES.has(words.at(-1) as string)) type = words.pop() as string;
  const joined = words.join("");
  const ending = type === "" ? (JOINED_TYPE.exec(joined)?.[0] ?? "") : "";
  const core = joined.slice(0, joined.length - ending.length);
  return {
    type: type + ending,
    isTypeFirst,
    compass: all.filter(isCompass).join(""),
    marks: words.filter((word, at) => /\d/.test(word) || (word.length === 1 && at === words.length - 1)).join(),
    words,
    core,
    bare: core.replace(JOINED_ARTICLE, ""),
  };
}

/** Names that may be alike share one of these: their first letter, their last word, or their name without an article. */
export function groupsOf({ core, bare, words }: Shape): string[] {
  return [core.slice(0, 1), ` ${words.at(-1)}`, ` ${bare}`];
}

const isPartOf = (few: string[], many: string[]): boolean =>
  few.length < many.length && few.at(-1) === many.at(-1) && few.every((word) => many.includes(word));

/** As `J Jaurès` is of `Jean Jaurès`. */
const isShortFor = (short: string[], long: string[]): boolean =>
  short.length === long.length &&
  short.at(-1) === long.at(-1) &&
  short.every((word, at) => word === long[at] || (word.length <= 2 && long[at]?.startsWith(word)));

function isTransposition(a: string, b: string): boolean {
  let at = 0;
  while (at < a.length && a[at] === b[at]) at++;
  return a[at] === b[at + 1] && a[at + 1] === b[at] && a.slice(at + 2) === b.slice(at + 2);
}

/** How unlike two names are, or nothing if they are different streets. The lowest wins. */
export function difference(asked: Shape, known: Shape): number | undefined {
  if (asked.marks !== known.marks) return undefined;
  if (asked.keeper !== undefined || known.keeper !== undefined) {
    if (asked.keeper === known.keeper) return 0;
    return asked.keeper !== undefined && known.keeper !== undefined && (asked.keeper === "" || known.keeper === "")
      ? 1
      : undefined;
  }
  const isSameType = asked.type === known.type;
  if (asked.core === known.core) {
    // `N Main St` is `Main St N`. Without its compass word or its type, a name must fit no other street.
    if (asked.compass !== known.compass && asked.compass !== "") return undefined;
    if (isSameType) return asked.compass === known.compass ? 0 : REWORDED;
    const maySwap = [asked, known].every(({ isTypeFirst, type }) => isTypeFirst && THROUGH_ROADS.test(type));
    return asked.type === "" || maySwap ? REWORDED : undefined;
  }
  if (asked.compass !== known.compass) return undefined;
  // `Storg` is `Storgatan`.
  if (!isSameType)
    return asked.type === "" && !known.isTypeFirst && asked.core === known.core + known.type[0] ? 1 : undefined;
  // `rue Lafayette` is `rue La Fayette`, whose key has lost its article.
  if (asked.isTypeFirst && asked.bare === known.bare) return 1;
  const shorter = Math.min(asked.core.length, known.core.length);
  const allowed = LETTERS_FOR_EDITS.filter((letters) => shorter >= letters).length;
  if (asked.core[0] === known.core[0] && Math.abs(asked.core.length - known.core.length) <= allowed) {
    const edits = isTransposition(asked.core, known.core) ? 1 : distance(asked.core, known.core);
    if (edits <= allowed) return edits;
  }
  if (isShortFor(asked.words, known.words)) return REWORDED;
  // `rue Joffre` is `rue du Maréchal Joffre`.
  return asked.isTypeFirst && (isPartOf(asked.words, known.words) || isPartOf(known.words, asked.words))
    ? REWORDED
    : undefined;
}
