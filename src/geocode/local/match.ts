// Matches an address against one index: first its area, then its street, then its number. A doubt means no match.
import type { Address, Place } from "../place.js";
import type { AddressIndex } from "./address-index.js";
import type { Area, Street } from "./area.js";
import { findHouse, interpolate, kmBetween, middleOf, type Spot } from "./house-number.js";
import { type Line, lineOf, withFirstPartLast } from "./line.js";
import { type Locality, localitiesOf } from "./locality.js";
import { type HouseNumber, type Reading, readingsOf } from "./readings.js";
import { toPlace } from "./to-place.js";

/** An answer's confidence is that of its precision, times that of each liberty that was taken. */
const CONFIDENCE = {
  rooftop: 1,
  interpolated: 0.8,
  street: 0.7,
  postcode: 0.8,
  otherSuffix: 0.9,
  otherPostcode: 0.9,
  unknownTown: 0.85,
  respelt: 0.85,
  reworded: 0.7,
};
/** A street of the same name under another postcode is the same street if it comes this near. */
const SAME_STREET_KM = 1;
/** The places of one postcode may lie this far from their middle. */
const POSTCODE_KM = 25;

interface Match {
  spot: Spot;
  reading: Reading;
  /** The liberty that was taken with the street's name. */
  name?: "respelt" | "reworded";
  /** No part of the street has the address's postcode. */
  isStray?: boolean;
}

/** The streets under the address's own postcode, with their continuations under the town's others. */
function streetsOf(index: AddressIndex, ids: number[], { best, wider }: Locality): Street[] {
  const streets = ids.map((id) => index.street(id));
  const own = best === wider ? streets : streets.filter(({ area }) => best.some(({ id }) => id === area));
  if (own.length === 0 || own.length === streets.length) return streets;
  const meets = (a: Street, b: Street): boolean =>
    [a.houses[0], a.houses.at(-1)].some(
      (end) => end && b.houses.some((house) => kmBetween(end, house) < SAME_STREET_KM),
    );
  return streets.filter((street) => own.some((other) => other === street || meets(street, other)));
}

function houseOn(streets: Street[], house: HouseNumber): Spot | undefined {
  const found = findHouse(streets, house);
  if (found === "ambiguous") return undefined;
  return found ?? (house.mustBeExact ? undefined : interpolate(streets, house));
}

function findStreet(index: AddressIndex, line: Line, locality: Locality): Match | undefined {
  const readings = readingsOf(line.words.slice(0, locality.streetEnd));
  // Most addresses are a house under their own postcode, which needs none of the town's other streets.
  const { best, wider } = locality;
  for (const reading of readings) {
    const streets = reading.house ? index.streetsNamed(best, reading.street).map((id) => index.street(id)) : [];
    if (streets.length === 0 || !reading.house) continue;
    const spot = findHouse(streets, reading.house);
    if (typeof spot === "object") return { spot, reading };
    break;
  }
  const isStray = (streets: Street[]): boolean =>
    !streets.some(({ area }) => locality.best.some(({ id }) => id === area)) &&
    streets.every(({ area }) => locality.wider.some(({ id, postcode }) => id === area && postcode !== ""));
  for (const reading of readings) {
    const ids = index.streetsNamed(wider, reading.street);
    if (ids.length === 0) continue;
    const streets = streetsOf(index, ids, locality);
    const spot = (reading.house && houseOn(streets, reading.house)) ?? middleOf(streets, reading.house);
    if (reading.house?.mustBeExact && spot?.precision !== "rooftop") continue;
    // The street is known, so no other reading and no similar name can be meant.
    return spot && { spot, reading, isStray: isStray(streets) };
  }
  for (const reading of readings) {
    const similar =
      reading.house &&
      (index.similarNames(wider).find(reading.street) ??
        (best === wider ? undefined : index.similarNames(best).find(reading.street)));
    if (!similar || !reading.house) continue;
    const streets = streetsOf(index, similar.ids, locality);
    const spot = similar.isRespelt ? houseOn(streets, reading.house) : findHouse(streets, reading.house);
    if (typeof spot === "object")
      return {
        spot,
        reading,
        name: similar.isRespelt ? "respelt" : "reworded",
        isStray: isStray(streets),
      };
  }
  return undefined;
}

function placeOf({ spot, reading, name, isStray }: Match, locality: Locality): Place | undefined {
  const { best, wider, isCoded, hasOtherPostcode, judgeRest } = locality;
  const area = wider.find(({ id }) => id === spot.street.area) as Area;
  const rest = judgeRest?.(reading.span.end, area);
  // Where the town or the postcode disagrees, a street of the same name proves little. Only the very house does.
  const needsHouse = rest === "nearby" || (isCoded && isStray);
  if (rest === "elsewhere" || (needsHouse && (spot.precision !== "rooftop" || name === "reworded"))) return undefined;
  const liberties =
    (name ? CONFIDENCE[name] : 1) *
    (spot.precision === "rooftop" && !spot.isExact ? CONFIDENCE.otherSuffix : 1) *
    (best.includes(area) && !hasOtherPostcode ? 1 : CONFIDENCE.otherPostcode) *
    (rest === "nearby" || (rest && !isCoded) ? CONFIDENCE.unknownTown : 1);
  const confidence = Number((liberties * CONFIDENCE[spot.precision as "rooftop"]).toFixed(2));
  return toPlace(area, spot, {
    confidence,
    partial: liberties < 1 || (spot.precision === "street" && reading.house !== undefined),
  });
}

/** An answer from a list of postcodes. */
function postcodeOf({ best, isCoded, judgeRest, streetEnd }: Locality): Place | undefined {
  const listed = best.filter((area) => isCoded && area.isListed && judgeRest?.(streetEnd, area) !== "elsewhere");
  const [first] = listed;
  if (!first) return undefined;
  const mean = (axis: "lat" | "lng"): number =>
    Number((listed.reduce((sum, area) => sum + area[axis], 0) / listed.length).toFixed(5));
  const middle = { ...first, lat: mean("lat"), lng: mean("lng"), town: listed.length === 1 ? first.town : "" };
  if (listed.some((area) => area.country !== first.country || kmBetween(area, middle) > POSTCODE_KM)) return undefined;
  return toPlace(middle, undefined, {
    confidence: Number((CONFIDENCE.postcode * (judgeRest ? CONFIDENCE.unknownTown : 1)).toFixed(2)),
    partial: false,
  });
}

function matchLine(index: AddressIndex, line: Line, country: string | undefined): Place | undefined {
  let coarse: Place | undefined;
  for (const locality of localitiesOf(index, line, country)) {
    const match = findStreet(index, line, locality);
    const place = match && placeOf(match, locality);
    if (place) return place;
    coarse ??= postcodeOf(locality);
  }
  return coarse;
}

export function matchAddress(index: AddressIndex, address: Address): Place | undefined {
  const line = lineOf(address);
  const place = matchLine(index, line, address.country);
  const turned = place ? undefined : withFirstPartLast(line);
  return turned ? matchLine(index, turned, address.country) : place;
}
