// Normalises street names. An index and a query must do this alike, so words are shortened and never spelt out.

import { fold } from "../gazetteer/normalize.js";
import { COMPASS_POINTS } from "../gazetteer/vocabulary.js";
import { ARTICLES, ENDINGS, LAST_TYPES, LEADING, SHORT_FORMS } from "./street-words.js";

/** Raise this with any change to the keys. The keys of an older index are then made anew from its names as it is read. */
export const STREET_KEYS_VERSION = 1;

const ELISION = /\b(l|d|dell|dall|all|sant)['’‘`´ʼ]/gi;
const ORDINAL = /^(\d+)(st|nd|rd|th|er|ere|eme|e)$/;
/** From II to XXXIX. A lone letter is more often an initial. */
const ROMAN = /^(?=..)(x{0,3})(ix|iv|v?i{0,3})$/;
const ROMAN_UNITS = ["", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix"];
/** The Italian `P.zza`, `V.le`, `C.so` and `L.go`. */
const CONTRACTION = /\b([pvcl])\.(zza|le|so|go)\b/gi;
const MAX_REMEMBERED = 50_000;
const remembered = new Map<string, string>();

/** In lower case and without accents, and with `l'Eglise` as two words. */
export function plainText(text: string): string {
  return fold(text.replace(ELISION, "$1 ").replace(CONTRACTION, "$1$2"));
}

function shorten(word: string): string {
  const known = SHORT_FORMS.get(word) ?? ORDINAL.exec(word)?.[1];
  if (known) return known;
  const [, tens, units = ""] = ROMAN.exec(word) ?? [];
  if (tens !== undefined) return String(10 * tens.length + ROMAN_UNITS.indexOf(units));
  const ending = ENDINGS.find(([pattern]) => pattern.test(word));
  const short = ending ? word.replace(...ending) : word;
  // People who lack ä, ö, ü and å write ae, oe, ue and aa.
  return short.replace(/(?<=[aou])e|(?<=a)a/g, "");
}

/** One word of `plainText`, in its short form. */
export function streetWord(word: string): string {
  let short = remembered.get(word);
  if (short === undefined) {
    if (remembered.size >= MAX_REMEMBERED) remembered.clear();
    short = shorten(word);
    remembered.set(word, short);
  }
  return short;
}

/** The words that count, of a name whose words are short already. */
export function significant(words: string[]): string[] {
  if (!LEADING.has(words[0] ?? "")) {
    const at = words.length - (COMPASS_POINTS.has(words.at(-1) ?? "") ? 2 : 1);
    const type = at > 0 ? LAST_TYPES.get(words[at] as string) : undefined;
    return type ? words.with(at, type) : words;
  }
  // The last word is the name itself, as in `Avenue D`.
  return words.filter((word, at) => at === words.length - 1 || !ARTICLES.has(word));
}

/** Words joined by spaces, or "" for a name with none. */
export function streetKey(name: string): string {
  return significant((plainText(name).match(/[\p{L}\p{M}\p{N}]+/gu) ?? []).map(streetWord)).join(" ");
}
