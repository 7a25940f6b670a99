// Tells a header of addresses from a row of them, for the readers that look for a table's header.

import { STREET_ADDRESS } from "../../formats/data-line.js";
import { countryCode } from "../countries.js";
import { headerWords, meaningsOf } from "./columns/header.js";

const NUMBERED_HEADER = /(add?r\p{L}*|line|ligne|zeile|street|direcci.n|field|col|column) \d$/iu;
const POSTCODE = /^(\d{5}(-\d{4})?|[A-Z]{1,2}\d[A-Z\d]? \d[A-Z][A-Z\d]\d?)$/;

/** Tests whether a cell is certainly the header of an address column, and not a title or an address. */
export function isAddressHeader(cell: string): boolean {
  const words = headerWords(cell);
  const isOneWord = !/\s/.test(cell.trim());
  return meaningsOf(cell).some(({ kind, isSure, group }) => {
    if (kind === "place") return words.length === 1 && group === "";
    // In a script without spaces, a title or an address is one word too.
    const isShort = !/[^\p{sc=Latin}\P{L}]/u.test(cell) || group.length <= 3;
    return isSure && kind !== "bareNumber" && (group === "" || (isOneWord && isShort));
  });
}

/** Tests whether a cell is a street address, a postcode or a country, and so cannot be a header. */
export function isAddressPart(cell: string): boolean {
  if (NUMBERED_HEADER.test(cell)) return false;
  return STREET_ADDRESS.test(cell) || POSTCODE.test(cell) || (cell.length > 3 && countryCode(cell) !== undefined);
}
