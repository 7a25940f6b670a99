// Nearly every word is a town somewhere. These rules refuse the readings that would be wild guesses.

import { NONE } from "./gazetteer.js";
import { followsPostcode } from "./postcodes.js";
import type { Query } from "./query.js";
import { beside, isStreetWord } from "./streets.js";
import type { TownMatch } from "./towns.js";
import { CONNECTIVES, FILLERS, STREET_OPENINGS } from "./vocabulary.js";

/** Populations, as powers of ten. */
const TOWN = 4.2;
const CITY = 5;
/** A state this small is one city and its surroundings. */
const CITY_STATE_KM = 35;
/** Here a number before a name is a house's; elsewhere it may be the postcode. */
const POSTCODE_LAST = new Set(["US", "CA", "GB", "IE", "AU", "NZ"]);

/** Whether a word before `end` belongs to no street or building, and so is probably an unknown town. */
function followsUnknownTown({ tokens }: Query, end: number): boolean {
  let index = end - 1;
  while (tokens[index] && (tokens[index]?.type !== "word" || FILLERS.has(tokens[index]?.text ?? ""))) index--;
  const previous = tokens[index];
  if (!previous) return false;
  if (previous.role === "city") return true;
  const segment = tokens.slice(0, end).filter((token) => token.segment === previous.segment);
  const isStreet =
    segment.some(isStreetWord) || (previous.segment === 0 && segment.some(({ type }) => type === "number"));
  return !isStreet;
}

/** "Smallville, Washington" names the state, not the capital. */
function standsForArea(query: Query, { town, mention, evidence }: TownMatch): boolean {
  const { gazetteer, tokens, qualifiers } = query;
  const role = tokens[mention.start]?.role;
  if (role === "city" || !qualifiers.includes(mention)) return false;
  const isAreaCell = role === "state" || role === "county";
  if (evidence.state && !isAreaCell) return false;
  const [largest = NONE] = mention.areas;
  const excess = gazetteer.size(largest) - gazetteer.size(town);
  const isCityState = gazetteer.contains(largest, town) && gazetteer.radiusKm(largest) < CITY_STATE_KM && excess < 0.5;
  if (isCityState) return false;
  if (isAreaCell) return true;
  const isWider = excess > 0 && (gazetteer.kind(largest) !== "county" || gazetteer.contains(largest, town));
  return isWider && followsUnknownTown(query, mention.start);
}

/** "Calle Benito Juárez 12", "1600 Pennsylvania", "Kamienica 3": a street, though no word next to it says so. */
function looksLikeStreet({ gazetteer, tokens }: Query, { town, mention, evidence }: TownMatch): boolean {
  const { start, end, opens } = mention;
  const first = tokens[start];
  if (first?.role !== undefined && first.role !== "street") return false;
  const isNumbered = /^\d{1,3}[a-z]?$/.test(beside(tokens, end - 1, 1)?.text ?? "");
  if (start === 0) return isNumbered && gazetteer.size(town) < CITY;
  if (start === 1 && beside(tokens, start, -1)?.type === "number") {
    return POSTCODE_LAST.has(gazetteer.countryCode(town)) && !evidence.zip;
  }

  if (opens) return false;
  const segment = tokens.filter((token) => token.segment === first?.segment);
  const hasOpening = segment.some(({ text }) => STREET_OPENINGS.has(text));
  return hasOpening && (isNumbered || (segment[0]?.type === "word" && !evidence.state && !evidence.zone));
}

export function isPlausible(query: Query, match: TownMatch): boolean {
  const { gazetteer, tokens } = query;
  const { town, mention, evidence, isAlternateName } = match;
  if (looksLikeStreet(query, match)) return false;
  if (evidence.zip) return true;
  if (standsForArea(query, match)) return false;
  // Americans do not write "22100 Como CO".
  if (!evidence.country && followsPostcode(tokens, mention) && gazetteer.countryCode(town) === "US") return false;
  const size = gazetteer.size(town);
  const isLocated = evidence.county || evidence.neighbour !== NONE;
  const isCountryKnown = evidence.country || evidence.state || evidence.zone;
  if (mention.opens && mention.closes && !mention.isNested) {
    if (isLocated || isCountryKnown) return true;
    // With nothing to vouch for it, a small town must be named exactly and end the address.
    const isLast = tokens.slice(mention.end).every(({ type }) => type !== "word");
    return size >= CITY || (isLast && (!isAlternateName || size >= TOWN));
  }
  // The rest have an unknown word against one side, which may be the rest of another name.
  if (mention.isNested) return false;
  if (!mention.opens && !mention.closes) return isLocated && size >= TOWN;
  const endsStreet =
    mention.closes &&
    tokens.some(({ segment }, index) => index < mention.start - 1 && segment === tokens[mention.start]?.segment);
  const isShortForm = mention.opens && CONNECTIVES.has(tokens[mention.end]?.text ?? "");
  if (isLocated || ((endsStreet || isShortForm) && (evidence.state || evidence.zone))) return true;
  if (isAlternateName && size < CITY) return false;
  if (isCountryKnown) return size >= TOWN;
  return size >= CITY && tokens.some(({ type }) => type !== "word");
}
