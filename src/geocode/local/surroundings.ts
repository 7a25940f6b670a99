// Asks the gazetteer whether the words around a town's name put it somewhere else than an index's area.
import { countryCode, TERRITORIES } from "../countries.js";
import { NONE } from "../gazetteer/gazetteer.js";
import type { FeatureKind } from "../gazetteer/index-file.js";
import { loadGazetteer } from "../gazetteer/load.js";
import { keyOf } from "../gazetteer/normalize.js";
import type { Area } from "./area.js";
import { kmBetween } from "./house-number.js";

/** A town of the gazetteer that is this near an area may be that area's. */
const NEAR_KM = 30;
/** Here the town on a letter is the post office's, so it need not be the register's. */
const POSTAL_TOWNS = /^(US|CA|GB|IE|AU|NZ)$/;

const featuresNamed = (name: string, kind: FeatureKind): number[] => loadGazetteer().named(keyOf(name), kind);

const isNear = (area: Area, id: number): boolean => kmBetween(area, loadGazetteer().point(id)) < NEAR_KM;

export function isStateName(name: string): boolean {
  return featuresNamed(name, "state").some((id) => loadGazetteer().countryCode(id) === "US");
}

export function isInCountry({ country }: Area, code: string): boolean {
  return (
    country === "" ||
    country === code ||
    [TERRITORIES[country]?.includes(code), TERRITORIES[code]?.includes(country)].includes(true)
  );
}

/** Whether the name is of a state or a country, and the area is in none of that name. */
export function isOtherRegion(name: string, area: Area): boolean {
  if (keyOf(name) === keyOf(area.state) || name.toUpperCase() === area.country) return false;
  const gazetteer = loadGazetteer();
  const [country, states] = [countryCode(name), featuresNamed(name, "state")];
  if (country === undefined && states.length === 0) return false;
  const town = featuresNamed(area.town, "town").find((id) => isNear(area, id));
  const own = { ...area, country: area.country || (town ? gazetteer.countryCode(town) : "") };
  if (country && isInCountry(own, country)) return false;
  // A suburb may share its name with a state on another continent.
  if (name.length > 3 && featuresNamed(name, "town").some((id) => isNear(area, id))) return false;
  const ownStates = [...featuresNamed(area.state, "state"), ...(town ? [gazetteer.enclosing(town, "state")] : [])];
  const compatriots = states.filter((id) => isInCountry(own, gazetteer.countryCode(id)));
  if (compatriots.length > 0) return ownStates.length > 0 && !compatriots.some((id) => ownStates.includes(id));
  // The gazetteer lacks many codes of provinces, so a code tells only where postal addresses always have one.
  const isKnownCode = states.some((id) => POSTAL_TOWNS.test(gazetteer.countryCode(id)));
  return name.length > 3 || (own.country !== "IT" && (country !== undefined || isKnownCode));
}

/** Whether the name is of a town, and none of that name is near the area. */
export function isFarTown(name: string, area: Area): boolean {
  const towns = featuresNamed(name, "town");
  return towns.length > 0 && !towns.some((id) => isNear(area, id));
}

/** Whether the name is of a town in its own right. Neighbouring towns share postcodes, and names of streets. */
export function isOtherTown(name: string, area: Area): boolean {
  if (isFarTown(name, area)) return true;
  const isOwnTown = (id: number): boolean => isNear(area, id) && !loadGazetteer().mayBeDistrict(id);
  return !POSTAL_TOWNS.test(area.country) && featuresNamed(name, "town").some(isOwnTown);
}

export function isFarZip(code: string, area: Area): boolean {
  const id = area.country === "US" ? loadGazetteer().byZip(code) : NONE;
  return id !== NONE && !isNear(area, id);
}
