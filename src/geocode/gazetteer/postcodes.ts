// Finds numeric postcodes among the tokens. Only US ZIP codes have coordinates in the index.

import { type Gazetteer, NONE } from "./gazetteer.js";
import { codeKey } from "./index-file.js";
import type { Mention } from "./mentions.js";
import { beside, textBeside } from "./streets.js";
import type { Token } from "./tokens.js";

export interface Zip {
  id: number;
  country: number;
  code: string;
  /** Only the US writes ZIP+4. */
  hasPlusFour: boolean;
  /** The position of the name that follows the code, as is usual in Europe. */
  nextNameAt: number | undefined;
}

/** Finds the last number that could be a ZIP code. The caller judges whether the address is American. */
export function findZip(gazetteer: Gazetteer, tokens: Token[], mentions: Mention[]): Zip | undefined {
  for (let index = tokens.length - 1; index >= 0; index--) {
    const token = tokens[index];
    const match = token?.type === "number" && token.text.length > 2 && /^(\d{3,5})(-?\d{4})?$/.exec(token.text);
    if (!match) continue;
    const [, digits = "", plusFour] = match;
    const next = beside(tokens, index, 1);
    const previous = beside(tokens, index, -1);
    const isHouseNumber =
      next?.type === "word" &&
      !previous &&
      !mentions.some(({ start, hasClearEnd }) => start === index + 1 && hasClearEnd);
    if (isHouseNumber || /^(?:box|suite|st|unit|apt|no)$/.test(previous?.text ?? "")) continue;
    // Spreadsheets drop leading zeros.
    const followsArea = mentions.some(({ end, areas }) => end === index && areas.length > 0);
    if (digits.length < 5 && token.role !== "postcode" && !followsArea && tokens.length > 1) continue;
    const code = digits.padStart(5, "0");
    const id = gazetteer.byKey(codeKey.zip(code));
    if (id === NONE) continue;
    const nextNameAt = next?.type === "word" && !followsArea ? index + 1 : undefined;
    const hasPlusFour = digits.length === 5 && plusFour?.length === 5;
    return { id, country: gazetteer.country(id), code, hasPlusFour, nextNameAt };
  }
  return undefined;
}

export function followsPostcode(tokens: Token[], { start }: Mention): boolean {
  return /^\d{5}$/.test(textBeside(tokens, start, -1));
}
