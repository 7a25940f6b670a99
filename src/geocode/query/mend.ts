// Undoes in a query what spreadsheets and exports do to cells. The cells themselves are written back as they came.

const NEEDS_MENDING = /[\p{Cc}\u00ad\u200b\u2028\u2029\u2060\ufeff]|_x000|^=|^'|\.0+$/u;
const LINE_BREAK = /,?[^\S\r\n]*[\r\n]\s*/g;

/** The countries whose postcodes are all digits and may begin with 0, by the number of digits. */
const POSTCODE_DIGITS = new Map(
  Object.entries({
    4: "AU DK NO NZ PH ZA",
    5: "US PR VI DE FR IT ES FI MX TR MY UA KR LT DZ PL SK",
    6: "RO SG CO KZ",
    7: "JP IL",
    8: "BR",
  }).flatMap(([digits, countries]) => countries.split(" ").map((country) => [country, Number(digits)])),
);
const MOST_LOST_ZEROS = 2;
const ZIP_PLUS_FOUR_DIGITS = 9;
/** States whose postcodes begin with 0. No country with shorter postcodes has a state of the same name or code. */
const STATES_WITH_ZEROS = {
  US: /^(CT|MA|ME|NH|NJ|NY|PR|RI|VI|VT|AE|Connecticut|Massachusetts|Maine|New (Hampshire|Jersey|York)|Puerto Rico|Rhode Island|Vermont)$/i,
  BR: /^(SP|S[aã]o Paulo)$/i,
  AU: /^(NT|Northern Territory)$/i,
};

export function mendCell(text: string): string {
  if (!NEEDS_MENDING.test(text)) return text;
  return text
    .replace(/^="([^"]*)"$|^'(\d+)$/, "$1$2")
    .replace(/_x000[AD]_/g, "\n")
    .replace(/[\u00ad\u200b\u2060\ufeff]/g, "")
    .replace(/(?![\t\r\n])[\p{Cc}\u2028\u2029]+/gu, " ")
    .trim()
    .replace(LINE_BREAK, ", ")
    .replace(/^(\d+)\.0+$/, "$1");
}

/** Gives a postcode its leading zeros back. `countryOf` is called only for a code that may have lost some. */
export function mendPostcode(code: string, state: string | undefined, countryOf: () => string | undefined): string {
  const [, digits, plusFour = ""] = /^([1-9]\d{1,7})(-\d{4})?$/.exec(code) ?? [];
  if (digits === undefined) return code;
  const byState = Object.entries(STATES_WITH_ZEROS).find(([, states]) => states.test(state ?? ""))?.[0];
  const country = countryOf() ?? byState ?? "";
  // A short code in Texas is a slip of another kind.
  if (country === "US" && /^[A-Z]{2}$/.test(state ?? "") && byState !== "US") return code;
  const isLongZip = country === "US" && digits.length > 6;
  const width = isLongZip ? ZIP_PLUS_FOUR_DIGITS : (POSTCODE_DIGITS.get(country) ?? 0);
  return width - digits.length > MOST_LOST_ZEROS ? code : digits.padStart(width, "0") + plusFour;
}
