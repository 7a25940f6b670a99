// Gathers what the rest of an address says for or against one candidate town.

import { NONE } from "./gazetteer.js";
import { featureOf } from "./index-file.js";
import { isDelimited, type Mention } from "./mentions.js";
import { followsPostcode } from "./postcodes.js";
import type { Query } from "./query.js";

/** The parts of the address that agree with the town. */
export interface TownEvidence {
  country: boolean;
  state: boolean;
  county: boolean;
  /** The town lies in the zone of a postcode that has no coordinates. */
  zone: boolean;
  zip: boolean;
  /** The largest town nearby that the address also names, or `NONE`. */
  neighbour: number;
}

export interface TownMatch {
  town: number;
  mention: Mention;
  evidence: TownEvidence;
  isAlternateName: boolean;
  score: number;
  /** A distant town scores nearly as well. */
  isAmbiguous: boolean;
}

const MAX_ZIP_KM = 30;
/** A town is in a post town's zone up to the first distance, and surely outside it from the second. */
const POST_TOWN_KM = { inside: 45, outside: 100 };
const MAX_NEIGHBOUR_KM = 25;
/** Of the towns with one name, only the largest are likely to be given as the town nearby. */
const MAX_NEIGHBOURS_TRIED = 6;
/** Addresses often give a small area for a town that is just outside it. */
const SMALL_AREA_KM = 30;

export function confirmsCountry({ country, state, zone }: TownEvidence): boolean {
  return country || state || zone;
}

function areApart(a: Mention, b: Mention): boolean {
  return a.end <= b.start || b.end <= a.start;
}

function neighbourIn({ gazetteer }: Query, other: Mention, town: number): number {
  const country = gazetteer.country(town);
  for (let index = 0; index < Math.min(other.towns.length, MAX_NEIGHBOURS_TRIED); index++) {
    const id = featureOf(other.towns[index] ?? NONE);
    if (gazetteer.country(id) === country && gazetteer.km(id, town) < MAX_NEIGHBOUR_KM) return id;
  }
  return NONE;
}

/** Tests whether a state or country that follows the town's name, and does not contain the town, rules it out. */
function rulesOut(query: Query, qualifier: Mention, town: number, isCountryKnown: boolean): boolean {
  const { gazetteer } = query;
  const country = gazetteer.country(town);
  const isAdjacent = (area: number): boolean =>
    gazetteer.radiusKm(area) < SMALL_AREA_KM && gazetteer.km(area, town) < SMALL_AREA_KM;
  const isElsewhere = qualifier.areas.some((area) => {
    const kind = gazetteer.kind(area);
    if (kind === "county") return false;
    if (kind === "state" && gazetteer.country(area) === country) return true;
    // The index lacks many abbreviations, so a foreign match may be a local area that it does not know.
    return !isCountryKnown;
  });
  return isElsewhere && !qualifier.areas.some(isAdjacent) && neighbourIn(query, qualifier, town) === NONE;
}

function namesForeignCountry({ gazetteer, tokens }: Query, qualifier: Mention): boolean {
  const isLast = qualifier.end === tokens.length && qualifier.towns.length === 0;
  return isLast && !qualifier.isCode && qualifier.areas.every((area) => gazetteer.kind(area) === "country");
}

/** Returns `true` inside the postcode's zone, `false` well outside it, and `undefined` if that is unclear. */
function isInZone({ gazetteer, zone, department }: Query, town: number): boolean | undefined {
  const anchor = zone?.anchor ?? (department !== NONE && gazetteer.countryCode(town) === "FR" ? department : NONE);
  if (anchor === NONE) return undefined;
  if (gazetteer.contains(anchor, town)) return true;
  const km = gazetteer.km(anchor, town);
  if (gazetteer.kind(anchor) !== "town") return km < gazetteer.radiusKm(anchor) + SMALL_AREA_KM ? undefined : false;
  if (km < POST_TOWN_KM.inside) return true;
  return km < POST_TOWN_KM.outside && !zone?.isCity ? undefined : false;
}

function agreesWithZip({ gazetteer, zip, knownCountry }: Query, mention: Mention, town: number): boolean {
  if (!zip || !gazetteer.belongsTo(town, zip.country)) return false;
  // In "Unter den Linden 1, 10117 Berlin" the code is Berlin's, though New York's 10117 is near a Linden.
  const isChance =
    knownCountry === NONE && (!mention.hasClearEnd || (zip.nextNameAt ?? mention.start) !== mention.start);
  return !isChance && gazetteer.km(zip.id, town) < MAX_ZIP_KM;
}

/** Returns `undefined` if the address rules the town out. */
export function gatherEvidence(query: Query, mention: Mention, town: number): TownEvidence | undefined {
  const { gazetteer } = query;
  const zone = isInZone(query, town);
  const evidence: TownEvidence = {
    country: query.knownCountry !== NONE,
    state: false,
    county: false,
    zone: zone === true,
    zip: agreesWithZip(query, mention, town),
    neighbour: NONE,
  };
  const unmet: Mention[] = [];
  for (const qualifier of query.qualifiers) {
    if (!areApart(qualifier, mention)) continue;
    const area = qualifier.areas.find((id) => gazetteer.belongsTo(town, id));
    const isAfter = qualifier.start >= mention.end;
    if (area === undefined && isAfter) unmet.push(qualifier);
    if (area !== undefined && (isAfter || !qualifier.isCode)) {
      evidence[gazetteer.kind(area) as "country" | "state" | "county"] = true;
    }
  }
  if (zone === false && !evidence.state && !evidence.county) return undefined;
  if (unmet.length > 0 && !evidence.zip) {
    // "20121 Milano MI" is in the European order, so its "MI" is not Michigan.
    const isCountryKnown = confirmsCountry(evidence) || followsPostcode(query.tokens, mention);
    const isAgainst = (qualifier: Mention): boolean =>
      namesForeignCountry(query, qualifier) ||
      (!evidence.state && !evidence.zone && rulesOut(query, qualifier, town, isCountryKnown));
    if (unmet.some(isAgainst)) return undefined;
  }
  for (const other of query.mentions) {
    if (!isDelimited(other) || other.isNested || !areApart(other, mention)) continue;
    const neighbour = neighbourIn(query, other, town);
    const isLarger = gazetteer.logPopulation(neighbour) > gazetteer.logPopulation(evidence.neighbour);
    if (neighbour !== town && isLarger) evidence.neighbour = neighbour;
  }
  return evidence;
}
