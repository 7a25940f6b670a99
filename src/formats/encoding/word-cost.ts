// Scores how unlikely a word is in a language. A cost is roughly a negative log probability, so costs add up.
import iconv from "iconv-lite";
import type { Language } from "./languages.js";

const COST = { common: 2, rare: 3.5, foreign: 9, sign: 4, oddSign: 7, misplaced: 6, junk: 14 };
/** For Chinese, Japanese and Korean, where a character takes two bytes. */
const WIDE_COST = { common: 3, plainHangul: 5, everyday: 6.5, oddHangul: 9, other: 14, junk: 25 };

const LETTER = /[\p{L}\p{M}]/u;
const NOT_TEXT = /[\p{C}\uFFFD\u2500-\u25ff]/u;
const SIGN = /[\u00a0\u00ad’‘“”„«»–—…°ºª´·•€£§©®™½¼¾²³×№،]/;
/** Signs that may stand between two letters. */
const JOINER = /[’‘´–—·]/;
const OPENER = /[“„«¿¡]/;
const WIDE_SIGN = /[\u3000-\u3011・\uff01-\uff5e−]/;
/** Doubled consonants, the rarer diphthongs, and finals other than k, n, l, m, p and ng. */
const ODD_JAMO =
  /[\u1101\u1104\u1108\u110a\u110d\u1164\u116b\u1170]|(?![\u11a8\u11ab\u11af\u11b7\u11b8\u11bc])[\u11a8-\u11c2]/;
/** `l’Église`, `Sant’Anna`, `King’s` and `don’t`. */
const APOSTROPHE = /(?<=(^|\P{L})\p{L}|qu|ll|nt)[’‘´]|[’‘´]([st]|ll|re|ve)(?!\p{L})/uy;

const isLetter = (char: string): boolean => LETTER.test(char) && char !== "º" && char !== "ª";
const isLatin = (char: string): boolean => /[a-z]/i.test(char);
const isUpper = (char: string): boolean => char !== char.toLowerCase();
const isLower = (char: string): boolean => char !== char.toUpperCase() && char !== "ß";

function matches(pattern: RegExp, word: string, index: number): boolean {
  pattern.lastIndex = index;
  return pattern.test(word);
}

export function wordCost(word: string, language: Language, encoding: string): number {
  // In lower case İ would become two characters, and shift the indexes.
  const lower = word.replaceAll("İ", "ı").toLowerCase();
  let cost = 0;
  for (let index = 0; index < word.length; index++) {
    const char = word.charAt(index);
    if (char < "\x80") continue;
    const [before, after] = [word.charAt(index - 1), word.charAt(index + 1)];
    const usage = (["common", "rare"] as const).find((kind) => matches(language[kind], lower, index));
    const besideLatin = isLatin(before) || isLatin(after);
    if (NOT_TEXT.test(char) && !SIGN.test(char)) cost += language.everyday ? WIDE_COST.junk : COST.junk;
    else if (language.everyday) {
      cost += usage ? WIDE_COST[usage === "common" ? usage : "everyday"] : wideCost(char, language.everyday, encoding);
      if (besideLatin) cost += COST.misplaced;
    } else if (!isLetter(char)) cost += signCost(word, index);
    else {
      cost += COST[usage ?? "foreign"] + caseCost(char, before, after);
      if (usage !== "common" && !isLetter(before) && !isLetter(after)) cost += COST.rare;
      if (language.vowels === undefined) cost += before >= "\x80" && after >= "\x80" ? COST.misplaced : 0;
      else cost += besideLatin ? COST.misplaced : rhythmCost(lower, index, language.vowels);
    }
  }
  return cost;
}

function signCost(word: string, index: number): number {
  const [earlier = "", before = "", char = "", after = ""] = [-2, -1, 0, 1].map((step) => word.charAt(index + step));
  const cost = SIGN.test(char) || OPENER.test(char) ? COST.sign : COST.oddSign;
  if (char === "\u00a0" || char === "\u00ad" || matches(APOSTROPHE, word, index)) return cost;
  if (JOINER.test(char)) return cost + (isLetter(before) && isLower(after) ? COST.sign : 0);
  if (OPENER.test(char)) return cost + (isLetter(before) ? COST.misplaced : 0);
  // A sign next to a letter is unlikely, except as in `Nº`, `m²` and `Acme®`.
  const trails = isLetter(before) && !/[”»…®™]/.test(char) && isLetter(earlier) && !/[ºª²]/.test(char);
  const leads = isLetter(after) && (isLetter(before) || !/[°ºª]/.test(char));
  return cost + (leads || trails || before >= "\x80" ? COST.misplaced : 0);
}

function caseCost(char: string, before: string, after: string): number {
  if (isLower(char)) {
    if (isUpper(after) && after < "\x80") return COST.rare;
    // Names begin with a capital.
    return !isLetter(before) && isLetter(after) ? 1 : 0;
  }
  if (!isUpper(char)) return 0;
  if (isLower(before) || (isUpper(before) && isLower(after))) return COST.misplaced;
  return isLetter(before) ? 0.25 : 0.5;
}

/** Vowels and consonants tend to take turns, and a letter seldom stands alone. */
function rhythmCost(word: string, index: number, vowels: string): number {
  const before = word.charAt(index - 1);
  if (!isLetter(before)) return isLetter(word.charAt(index + 1)) ? 0 : 1;
  if (vowels === "") return -0.25;
  return vowels.includes(before) === vowels.includes(word.charAt(index)) ? 0.75 : -0.5;
}

function wideCost(char: string, [first, last]: [number, number], encoding: string): number {
  if (WIDE_SIGN.test(char)) return WIDE_COST.everyday;
  const [lead = 0, trail = 0] = iconv.encode(char, encoding);
  const code = lead * 256 + trail;
  // In GBK and the EUC pages, a second byte below 0xA1 marks a rare character that was added later.
  const added = trail < 0xa1 && first >= 0xb0a1;
  if (code < first || code > last || added) return WIDE_COST.other;
  if (!/\p{sc=Hangul}/u.test(char)) return WIDE_COST.everyday;
  return ODD_JAMO.test(char.normalize("NFD")) ? WIDE_COST.oddHangul : WIDE_COST.plainHangul;
}
