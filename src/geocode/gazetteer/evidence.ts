// Gathers what the rest of an address says for or against one candidate town.

import { TERRITORIES } from "../countries.js";
import { NONE } from "./gazetteer.js";
import { featureOf } from "./index-file.js";
import { isDelimited, type Mention } from "./mentions.js";
import { contradictsPostcode, hasDutchPostcode } from "./postcode-shapes.js";
import { followsPostcode } from "./postcodes.js";
import { assumedCountry, type Query } from "./query.js";

/** The parts of the address that agree with the town. */
export interface TownEvidence {
  country: boolean;
  /** The address names no country, and the town is in the one that the file's rows agree on. */
  home: boolean;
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
/** These countries' states are known by their codes even abroad. */
const WELL_KNOWN_CODES = new Set(["US", "CA", "AU", "BR"]);
/** Saint-Martin and Saint-Barthélemy are left out, because they share Guadeloupe's postcodes. */
const FRANCE = new Set(["FR", ...(TERRITORIES.FR ?? []).filter((code) => code !== "MF" && code !== "BL")]);

export function confirmsCountry({ country, state, zone }: TownEvidence): boolean {
  return country || state || zone;
}

/** Unlike `confirmsCountry`, this also believes the rest of the file. */
export function knowsCountry(evidence: TownEvidence): boolean {
  return confirmsCountry(evidence) || evidence.home;
}

export function isLocated({ county, neighbour }: TownEvidence): boolean {
  return county || neighbour !== NONE;
}

export function areApart(a: Mention, b: Mention): boolean {
  return a.end <= b.start || b.end <= a.start;
}

function isInAreaCell({ tokens }: Query, { start }: Mention): boolean {
  return tokens[start]?.role === "state" || tokens[start]?.role === "county";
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
    gazetteer.kind(area) === "county"
      ? gazetteer.km(area, town) < 3 * (gazetteer.radiusKm(area) + SMALL_AREA_KM)
      : gazetteer.radiusKm(area) < SMALL_AREA_KM && gazetteer.km(area, town) < SMALL_AREA_KM;
  const isAtHome = country === assumedCountry(query);
  const isElsewhere = qualifier.areas.some((area) => {
    const kind = gazetteer.kind(area);
    // Many counties share a name with a town, so one counts only in a cell of its own.
    if (kind === "county") return isInAreaCell(query, qualifier) && gazetteer.country(area) === country;
    if (kind === "state" && gazetteer.country(area) === country) return true;
    if (isAtHome && qualifier.isCode && kind === "state") return WELL_KNOWN_CODES.has(gazetteer.countryCode(area));
    if (isAtHome && kind === "state" && qualifier.areas.some((id) => gazetteer.country(id) === country)) return false;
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
  const isFrench = department !== NONE && FRANCE.has(gazetteer.countryCode(town));
  const anchor = zone?.anchor ?? (isFrench ? department : NONE);
  if (anchor === NONE) return undefined;
  if (gazetteer.contains(anchor, town)) return true;
  const km = gazetteer.km(anchor, town);
  if (gazetteer.kind(anchor) !== "town") return km < gazetteer.radiusKm(anchor) + SMALL_AREA_KM ? undefined : false;
  if (km < POST_TOWN_KM.inside) return true;
  return km < POST_TOWN_KM.outside && !zone?.isCity ? undefined : false;
}

function agreesWithZip(query: Query, mention: Mention, town: number): boolean {
  const { gazetteer, zip, knownCountry } = query;
  if (!zip || !gazetteer.belongsTo(town, zip.country)) return false;
  if (![NONE, zip.country].includes(assumedCountry(query)) && !isDelimited(mention)) return false;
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
    country: query.knownCountry !== NONE || hasDutchPostcode(query, mention, town),
    home:
      query.home !== undefined && query.knownCountry === NONE && gazetteer.country(town) === query.home.country.area,
    state: false,
    county: false,
    zone: zone === true,
    zip: agreesWithZip(query, mention, town),
    neighbour: NONE,
  };
  const unmet: Mention[] = [];
  const assumed = assumedCountry(query);
  const isAtHome = (area: number): boolean => area !== assumed && gazetteer.country(area) === assumed;
  for (const qualifier of query.qualifiers) {
    const area = qualifier.areas.find((id) => gazetteer.belongsTo(town, id));
    const isLocal = !evidence.home && qualifier.areas.some(isAtHome);
    // A province of the file's country, in a cell of its own, rules out the rest of the world.
    if (isLocal && isInAreaCell(query, qualifier) && (area === undefined || qualifier === mention)) return undefined;
    if (!areApart(qualifier, mention)) continue;
    const isAfter = qualifier.start >= mention.end;
    if (area === undefined && isAfter) unmet.push(qualifier);
    // In a Spanish file, "Córdoba, Córdoba" says nothing for the province in Argentina.
    const isTaken = isLocal && area !== undefined && gazetteer.kind(area) !== "country";
    if (area !== undefined && !isTaken && (isAfter || !qualifier.isCode)) {
      evidence[gazetteer.kind(area) as "country" | "state" | "county"] = true;
    }
  }
  if (zone === false && !evidence.state && !evidence.county) return undefined;
  if (contradictsPostcode(query, mention, town, evidence.state || evidence.zone || evidence.county)) return undefined;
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
    // A name that comes twice, as town and as province, is one place.
    if (other.towns[0] === mention.towns[0]) continue;
    const neighbour = neighbourIn(query, other, town);
    const isLarger = gazetteer.logPopulation(neighbour) > gazetteer.logPopulation(evidence.neighbour);
    if (neighbour !== town && isLarger) evidence.neighbour = neighbour;
  }
  return evidence;
}
