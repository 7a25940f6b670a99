// Fills an answer's fields from what an index holds.
import { countryName } from "../countries.js";
import type { Place } from "../place.js";
import type { Area } from "./area.js";
import type { Spot } from "./house-number.js";

const NUMBER_FIRST = /^(US|CA|GB|IE|AU|NZ|ZA|FR|LU|MC|GP|MQ|GF|RE|YT|PR|)$/;
const POSTCODE_LAST = /^(US|CA|GB|IE|AU|NZ|ZA|PR|BR)$/;

/** Without a `spot`, the answer is the area's postcode. */
export function toPlace(area: Area, spot: Spot | undefined, quality: Pick<Place, "confidence" | "partial">): Place {
  const { country, state, town, postcode } = area;
  const { lat, lng } = spot ?? area;
  const join = (separator: string, ...parts: (string | undefined)[]): string => parts.filter(Boolean).join(separator);
  const [street, label] = [spot?.street.name, spot?.label];
  const line = NUMBER_FIRST.test(country) ? join(" ", label, street) : join(" ", street, label);
  const locality =
    POSTCODE_LAST.test(country) || (country === "" && state !== "")
      ? join(", ", town, join(" ", state, postcode))
      : join(" ", postcode, town);
  const countryText = country ? countryName(country) : undefined;
  return {
    lat,
    lng,
    precision: spot?.precision ?? "postcode",
    formatted: join(", ", line, locality, countryText),
    confidence: quality.confidence,
    partial: quality.partial,
    house_number: label,
    street,
    city: town || undefined,
    state: state || undefined,
    postcode: postcode || undefined,
    country: countryText,
    country_code: country || undefined,
  };
}
