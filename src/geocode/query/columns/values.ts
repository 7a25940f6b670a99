// What the first cells of a column look like.
import { STREET_ADDRESS } from "../../../formats/data-line.js";
import { countryCode } from "../../countries.js";
import { fold, nameWords } from "../../gazetteer/normalize.js";
import { COMPOUND_STREET, ENGLISH_STREET_SUFFIXES, STREET_PREFIXES } from "../../gazetteer/vocabulary.js";
import { endsWithTown, shareOfPlaces } from "./places.js";

const MAX_CELL_CHARACTERS = 250;
const MORE_STREET_WORDS = new Set(
  nameWords(`ter trl loop aly plz expy fwy grove gardens r rte che imp all cl cr ctra carretera pl pza rod rodovia largo
    strasse str weg platz gasse straat gata gatan vagen vei veien vej tie katu utca ut u ter ulice namesti nam tr al os
    bulevardul calea mah cad caddesi sok sokak sk blv duong soi nagar marg ул улица пр проспект пер ш шоссе вул бул οδος`),
);
const MORE_COMPOUND_STREETS =
  /...(tie|kuja|vei|veien|vegen|gata|gaten|ring|damm|ufer|plein|dijk|kade|singel|steenweg)$/;
const UNSPACED_STREET = /[路街道巷号號丁目番].*\d|\d.*[路街道巷号號丁目番]|[町村区市]\S*\d|[로길동] ?\d|ถนน|ซอย/u;

export const PATTERNS = {
  /** `12`, `12a`, `12-14`, `3/5`, `12 bis`, and `s/n` for a house without a number. */
  houseNumber: /^(\d{1,5}( ?\p{L}| ?(bis|ter))?( ?[-/–+&,] ?(\d{1,5} ?\p{L}?|\p{L}))*( \d\/\d)?|s\/?nc?\.?)$/iu,
  numberSuffix: /^(-? ?\p{L}|\d\/\d|½|bis|ter|quater)$/iu,
  direction: /^([NSEW]|[NS]\.?[EW]|(north|south)? ?(east|west)?)\.?$/i,
  numeric: /^[\d\s.,+/-]+$/,
  /** British, Canadian, Dutch, Irish, Polish, Portuguese, Brazilian, Japanese and long US codes. */
  distinctPostcode:
    /^([A-Z]{1,2}\d[A-Z\d]? ?\d[A-Z]{2}|[A-Z]\d[A-Z] ?\d[A-Z]\d|\d{4} ?[A-Z]{2}|[A-Z]\d[\dW] [A-Z\d]{4}|\d\d-\d{3}|\d{4,5}-\d{3}|\d{5}-\d{4})$/,
  plainPostcode: /^([A-Z]{1,2}-?)?(\d{4,9}|\d{3}[ -]\d{2,4}|\d{4}[A-Z]{3})$/,
  /** E-mail and web addresses, network and wallet addresses, coordinates, and dates. */
  notPostal:
    /^(\S+@\S+|(https?:\/\/|www\.)\S+|[\d.]+\.\d+\.\d+(:\d+)?|[\da-f]{0,4}([:-][\da-f]{0,4}){4,}|(0x)?(?=\D*\d)[\da-f]{20,}|(POINT ?)?\(?-?\d+\.\d{3,}[,; ] ?-?\d+\.\d{3,}\)?|\d{4}-\d\d-\d\d.*)$/i,
  /** What a column called `state` holds if it is about a record's progress. */
  status:
    /^((in)?active|open|closed|pending|new|done|draft|(en|dis)abled|true|false|yes|no|ja|nein|oui|non|a[ck]ti[fv][oa]?|ouvert|fermé)$/i,
  unspaced: /[\p{sc=Han}\p{sc=Hangul}]/u,
};

const SIGNS_OF_A_LOCALITY = [
  // A postcode amid the text, at its end, after a comma, or alone.
  /\S\W+\b(\d{4,6}|\d{3} \d\d|\d\d-\d{3}|[A-Z]{1,2}\d[A-Z\d]? ?\d[A-Z][A-Z\d]\d?)\b(?! ?$)/i,
  /\D (\d{5,6}|[A-Z]{1,2}\d[A-Z\d]? ?\d[A-Z][A-Z\d]\d?)$/i,
  /, ?\d{4,}/,
  /^\d{4,6}(-\d{3,4})?$/,
  PATTERNS.distinctPostcode,
  // A Chinese, Japanese or Korean word for a city, a ward or a county.
  /[市区區县縣郡]|\S[시군구] /u,
];

export const followsName = (type: string): boolean => ENGLISH_STREET_SUFFIXES.has(nameWords(type).join(""));
export const precedesName = (type: string): boolean => STREET_PREFIXES.has(nameWords(type).join(""));

/** In `West 96 Ave` and `Route 66` the number is the street's name. */
export function hasHouseNumber(cell: string): boolean {
  const words = nameWords(cell).filter((word) => !/^[nsew]$/.test(word));
  if (words.length === 2 && words.some(isStreetType) && !words.some((word) => COMPOUND_STREET.test(word))) return false;
  return STREET_ADDRESS.test(cell) || (PATTERNS.unspaced.test(cell) && /\p{Nd}/u.test(cell));
}

export function isStreetType(word: string): boolean {
  return ENGLISH_STREET_SUFFIXES.has(word) || STREET_PREFIXES.has(word) || MORE_STREET_WORDS.has(word);
}

/** A street's type is near the start or the end of its name, and `St` at the start is a saint. */
export function hasStreetWord(cell: string): boolean {
  if (UNSPACED_STREET.test(cell)) return true;
  return cell.split(",").some((piece) => {
    const words = nameWords(piece).filter((word) => !/^(\d.*|[nsew]|[ns][ew])$/.test(word));
    const [first = "", last = ""] = [words[0], words.at(-1)];
    if (COMPOUND_STREET.test(last) || MORE_COMPOUND_STREETS.test(last)) return true;
    if (/\d/.test(piece) && words.slice(1).some((word) => ENGLISH_STREET_SUFFIXES.has(word))) return true;
    return (words.length > 1 || /\d/.test(piece)) && (isStreetType(last) || (first !== "st" && isStreetType(first)));
  });
}

/** Whether an address goes on beyond its street: to a town, or a postcode. */
export function namesLocality(text: string): boolean {
  if (SIGNS_OF_A_LOCALITY.some((sign) => sign.test(text))) return true;
  const pieces = text.replace(/\d+/g, " ").split(/,| - /);
  // A state's code may follow the town without a comma.
  return (
    pieces.some((piece) => !hasStreetWord(piece) && endsWithTown(piece)) ||
    (endsWithTown(text.replace(/ [A-Z]{2}$/, "")) && !hasStreetWord(text.split(" ").slice(-2).join(" ")))
  );
}

/** Text with a digit is not looked up, since the countries' names take long to load. */
const isCountry = (cell: string): boolean => /\p{L}/u.test(cell) && !/\d/.test(cell) && countryCode(cell) !== undefined;

export class Values {
  readonly #read: () => string[];
  readonly #shares = new Map<unknown, number>();
  #byRow: string[] | undefined;
  #filled: string[] | undefined;

  /** `read` gives a cell for each sampled row. It is called only if the column is looked at. */
  constructor(read: () => string[]) {
    this.#read = read;
  }

  get byRow(): string[] {
    this.#byRow ??= this.#read().map((cell) => cell.slice(0, MAX_CELL_CHARACTERS));
    return this.#byRow;
  }

  get filled(): string[] {
    this.#filled ??= this.byRow.filter((cell) => cell !== "");
    return this.#filled;
  }

  get isEmpty(): boolean {
    return this.filled.length === 0;
  }

  get distinct(): string[] {
    return [...new Set(this.filled)];
  }

  /** The share of the filled cells that pass the test. */
  share(test: RegExp | ((cell: string) => boolean)): number {
    const passes = (cell: string): boolean => (test instanceof RegExp ? test.test(cell) : test(cell));
    return this.#once(test, () => this.filled.filter(passes).length / Math.max(1, this.filled.length));
  }

  mostly(test: RegExp | ((cell: string) => boolean)): boolean {
    return this.share(test) > 0.7;
  }

  /** From 0 to 1: street words count most, and numbers count where the words beside them vary, as `Room 12` does not. */
  get streetScore(): number {
    return this.#once("street", () => {
      const names = new Set(this.filled.map((cell) => cell.replace(/[^\p{L}]/gu, "")));
      const varies = names.size > Math.min(10, this.filled.length / 3);
      return 0.6 * this.share(hasStreetWord) + (varies ? 0.4 * this.share(STREET_ADDRESS) : 0);
    });
  }

  get townShare(): number {
    return this.#once("town", () =>
      this.mostly(/^\P{L}*$|^.{1,2}$/u) || this.share(PATTERNS.status) > 0.3 ? 0 : shareOfPlaces(this.distinct, "town"),
    );
  }

  get stateShare(): number {
    return this.#once("state", () => (this.mostly(/\d/) ? 0 : shareOfPlaces(this.distinct, "state")));
  }

  get countryShare(): number {
    return this.#once("country", () => this.share(isCountry));
  }

  /** Whole numbers that only rise, as those of rows do. */
  get isCounter(): boolean {
    const numbers = this.filled.map(Number);
    return numbers.length > 4 && numbers.every((number, at) => at === 0 || number > (numbers[at - 1] as number));
  }

  /** The share of the rows with both cells filled that pass the test. */
  shareWith(other: Values, test: (own: string, others: string) => boolean): number {
    const pairs = this.byRow.flatMap((cell, at) => (cell && other.byRow[at] ? test(cell, other.byRow[at]) : []));
    return pairs.filter(Boolean).length / Math.max(1, pairs.length);
  }

  /** Whether the other column's cells mostly repeat these. */
  isWithin(other: Values): boolean {
    const spaced = (cell: string): string =>
      PATTERNS.unspaced.test(cell) ? fold(cell) : ` ${nameWords(cell).join(" ")} `;
    return this.shareWith(other, (own, others) => spaced(others).includes(spaced(own))) > 0.7;
  }

  #once(key: unknown, measure: () => number): number {
    const share = this.#shares.get(key) ?? measure();
    this.#shares.set(key, share);
    return share;
  }
}
