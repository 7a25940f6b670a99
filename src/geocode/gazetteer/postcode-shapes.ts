// The form of a postcode speaks for or against a town, even where the index does not know the code.

import { NONE } from "./gazetteer.js";
import { codeKey } from "./index-file.js";
import { isPostcodeLetters, type Mention } from "./mentions.js";
import type { Query } from "./query.js";
import { beside } from "./streets.js";

/** Every postcode of these countries has letters. */
const LETTERED_POSTCODES = new Set(["GB", "CA"]);
const FOUR_DIGIT_POSTCODES = new Set("AR AT AU BE BG CH DK HU LU NL NO NZ PH SI TN VE ZA".split(" "));
/** The GeoNames codes of the Australian states, by the first of a postcode's four digits. */
const AUSTRALIAN_STATES = [["03"], ["02"], ["02", "01"], ["07"], ["04"], ["05"], ["08"], ["06"], ["07"], ["04"]];

function digitsAfter({ tokens }: Query, { end }: Mention): string | undefined {
  const at = tokens.length - 1;
  const endsAddress = !tokens[at]?.role && (end === at || (end < at && !beside(tokens, at, -1)));
  const last = endsAddress ? tokens[at] : undefined;
  const { text = "" } = tokens.find(({ role }) => role === "postcode") ?? last ?? {};
  return /^\d{4,6}$/.test(text) ? text : undefined;
}

/** "Liverpool, 2170" is not in England, "Córdoba, 14006" is not in Argentina, and "Richmond, 2753" is not in Victoria. */
export function contradictsPostcode(query: Query, mention: Mention, town: number, isAreaNamed: boolean): boolean {
  const { gazetteer, knownCountry } = query;
  const digits = digitsAfter(query, mention);
  if (!digits) return false;
  const country = gazetteer.countryCode(town);
  if (knownCountry === NONE && digits.length > 4 && FOUR_DIGIT_POSTCODES.has(country)) return true;
  if (isAreaNamed) return false;
  if (country !== "AU" || digits.length > 4) return knownCountry === NONE && LETTERED_POSTCODES.has(country);
  const states = AUSTRALIAN_STATES[Number(digits[0])] ?? [];
  return !states.some((state) => gazetteer.contains(gazetteer.byKey(codeKey.area(`AU.${state}`)), town));
}

export function hasDutchPostcode({ gazetteer, tokens }: Query, { start }: Mention, town: number): boolean {
  if (gazetteer.countryCode(town) !== "NL") return false;
  const isCode = (index: number): boolean =>
    isPostcodeLetters(tokens, index) || /^[1-9]\d{3}[a-z]{2}$/.test(tokens[index]?.text ?? "");
  return (start > 0 && isCode(start - 1)) || isCode(tokens.length - 1);
}
