// `--structured`: an address as the fields that providers take. A row is split only if that loses none of its text.

import type { Log } from "../util/log.js";
import { countryCode } from "./countries.js";
import type { Address, StructuredAddress } from "./place.js";
import type { QuerySource } from "./query/address.js";
import { splitStreetLine } from "./street-line.js";

/** In the order in which they are looked for, from the end of the text. */
const AREA_ROLES = ["country", "postcode", "state", "county", "city"] as const;
/** These mark places in the text, which holds no control character. */
const [STREET, GAP] = ["\u0001", "\u0002"];

/** Gives each address its parts. */
export function structuring(source: QuerySource<Address>, log: Log): QuerySource<Address> {
  let hasWarned = false;
  const read: QuerySource<Address>["read"] = (row) => {
    const address = source.read(row);
    if (!address || "invalid" in address) return address;
    address.structured = structure(address);
    if (!address.structured && !hasWarned) {
      hasWarned = true;
      log.warn(
        `--structured: addresses such as ${JSON.stringify(address.text.slice(0, 120))} go on one line, since their town, state or postcode is not in a column of its own`,
      );
    }
    return address;
  };
  return { ...source, read };
}

/** Returns `undefined` if the row names no area in a cell of its own, or has text that fits no field. */
export function structure({ text, parts, country }: Address): StructuredAddress | undefined {
  const { city, county, state, postcode } = parts;
  if ((city ?? postcode ?? state ?? county) === undefined) return undefined;
  let rest = parts.street ? text.replace(parts.street, STREET) : text;
  for (const role of AREA_ROLES) {
    const part = parts[role];
    if (part === undefined) continue;
    const at = rest.lastIndexOf(part);
    if (at < 0) return undefined;
    rest = rest.slice(0, at) + GAP + rest.slice(at + part.length);
  }
  const pieces = rest.split(GAP).flatMap((piece) => piece.replace(/^[\s,]+|[\s,]+$/g, "") || []);
  // What is left must be the street line, and perhaps a country from the template's fixed text.
  const line = pieces.find((piece) => piece.includes(STREET))?.replace(STREET, () => parts.street ?? "");
  const [countryName, ...others] = [parts.country ?? [], pieces.filter((piece) => !piece.includes(STREET))].flat();
  const named = countryName === undefined ? undefined : countryCode(countryName);
  // Fixed text such as "CA" may well be a state.
  const isCountry =
    named !== undefined && (parts.country !== undefined || !/^[A-Z]{2}$|^Georgia$/i.test(countryName ?? ""));
  if (others.length > 0 || (countryName !== undefined && !isCountry)) return undefined;
  const street = streetFields(line && withoutAreas(line, parts), parts);
  if (mayHoldTown(street, parts)) return undefined;
  return { ...street, city, county, state, postcode, countryName, country: country ?? named };
}

/** Each word stands between spaces, so that `includes` finds only whole words. */
const spaced = (text: string): string =>
  ` ${text
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]+/gu, " ")
    .trim()} `;

/** A whole address may stand beside its parts. Drops what follows the street and only repeats other cells. */
function withoutAreas(line: string, parts: Address["parts"]): string {
  const areaWords = spaced(AREA_ROLES.flatMap((role) => parts[role] ?? []).join(" "));
  const isRepeated = (piece: string): boolean =>
    spaced(piece)
      .trim()
      .split(" ")
      .every((word) => areaWords.includes(` ${word} `));
  const pieces = line.split(",");
  const firstWithText = pieces.findIndex((piece) => /\p{L}/u.test(piece));
  return (
    pieces.slice(0, pieces.findLastIndex((piece, at) => at <= firstWithText || !isRepeated(piece)) + 1).join(",") ||
    line
  );
}

/** A provider would look for a street of that whole name. A street alone may be named after its town. */
function mayHoldTown({ street = "" }: StructuredAddress, { city, postcode }: Address["parts"]): boolean {
  const [, ...afterStreet] = street.split(",");
  if (city === undefined) return afterStreet.length > 0;
  const holds = (part: string): boolean => spaced(street).includes(spaced(part));
  return (
    afterStreet.some((piece) => spaced(piece) === spaced(city)) ||
    (postcode !== undefined && holds(postcode) && holds(city))
  );
}

function streetFields(whole: string | undefined, { number, street }: Address["parts"]): StructuredAddress {
  if (whole === undefined) return {};
  if (number === undefined || street === undefined) {
    const split = splitStreetLine(whole);
    return { line: whole, number: split.house_number, street: split.street };
  }
  const orders = [
    [number, street],
    [street, number],
  ];
  // Two columns are joined by a comma, which a street line does not have.
  const line = orders.reduce((text, pair) => text.replace(pair.join(", "), () => pair.join(" ")), whole);
  return orders.some((pair) => pair.join(" ") === line) ? { line, number, street } : { line, street: line };
}
