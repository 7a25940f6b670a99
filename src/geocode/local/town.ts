// Finds an index's towns in a line of words.
import { distance } from "fastest-levenshtein";
import type { AddressIndex } from "./address-index.js";
import type { Area } from "./area.js";
import { townKey } from "./format.js";
import { type Line, type Span, textOf, type Word } from "./line.js";
import { isFarTown, isOtherTown } from "./surroundings.js";

const MAX_TOWN_WORDS = 6;
const MAX_WORDS_AFTER_TOWN = 8;
const LETTERS_FOR_AN_EDIT = 7;
/** Beside a town's name these make it another's: `South Burlington`, `Villeneuve-lès-Avignon`, `Frankfurt an der Oder`. */
const BEFORE_NAME =
  /^(n|s|e|w|no|so|new|old|port|st|san|little|great|bad|neu|alt|sur|sous|les|le|la|de|du|en|am|an|bei|im|di)$/;
export const AFTER_NAME = /^(sur|sous|les|le|la|de|du|des|en|am|an|bei|im|ob|di|del|upon|on)$/;

/** The spans that name a town of the index: the last first, and of those the longest. Misspelt names come after all others. */
export function* townsIn(
  index: AddressIndex,
  { words, localityAt, hasTownCell }: Line,
): Generator<Span & { areas: Area[] }> {
  const first = hasTownCell ? (localityAt ?? 0) : 0;
  const unknown: (Span & { key: string })[] = [];
  for (let end = words.length; end > Math.max(first, words.length - MAX_WORDS_AFTER_TOWN - 1); end--) {
    let from = end;
    while (from > Math.max(first, end - MAX_TOWN_WORDS) && !/^\d/.test(words[from - 1]?.text ?? ""))
      if (words[--from]?.startsPart) break;
    for (let start = from; start < end; start++) {
      const key = townKey(textOf(words, { start, end }));
      const areas = index.areasNamed(key);
      if (areas.length > 0) yield { start, end, areas };
      else if (key.length - 2 >= LETTERS_FOR_AN_EDIT) unknown.push({ start, end, key });
    }
  }
  for (const { key, ...span } of unknown) {
    const [only, other] = [...index.namesLike(key)].filter(([name]) => distance(name, key) === 1);
    // Montpelier is no misspelling of Montpellier.
    const areas = only && !other ? index.areas(only[1]).filter((area) => !isOtherTown(textOf(words, span), area)) : [];
    if (areas.length > 0) yield { ...span, areas };
  }
}

/** Whether the word beside a town's name makes it the name of another town. */
export function isPartOfLongerName(words: Word[], town: Span, area: Area): boolean {
  const [first, before, after] = [words[town.start] as Word, words[town.start - 1], words[town.end]];
  const isJoined = (word: Word | undefined, { startsPart }: Word): boolean =>
    word !== undefined && !startsPart && !/\d/.test(word.text);
  if (before && isJoined(before, first)) {
    // `St` and `W` may as well end the street.
    const isStreetsEnd =
      !before.startsPart &&
      words.slice(0, town.start - 1).some(({ text }) => /\d/.test(text)) &&
      before.short.length <= 2 &&
      first.gap !== "-";
    if (BEFORE_NAME.test(before.short) && !isStreetsEnd) return true;
    if (first.gap === "-" || (!isStreetsEnd && isFarTown(textOf(words, { ...town, start: town.start - 1 }), area)))
      return true;
  }
  if (!after || !isJoined(after, after)) return false;
  const isLinked =
    AFTER_NAME.test(after.text) && /^\D/.test(words[town.end + 1]?.text ?? "0") && !words[town.end + 1]?.startsPart;
  return isLinked || isFarTown(textOf(words, { ...town, end: town.end + 1 }), area);
}
