// Chooses the columns that follow the street: suburb, town, county, state, postcode and country.
import { type Candidate, holdsPostcodes, isUnknown, mayBePlace } from "./candidates.js";
import { isWellKnownTown, isZipOf } from "./places.js";
import type { Kind } from "./terms.js";
import { namesLocality, PATTERNS } from "./values.js";

/** The shares of a column's values that must be known places, where its header says nothing. */
const BY_VALUES = { town: 0.5, state: 0.8, country: 0.9 };
/** Fewer names than this may all be small towns by chance. */
const NAMES_TO_JUDGE = 10;

function nearest(columns: Candidate[], anchors: (Candidate | undefined)[], reach: number): Candidate[] {
  const distance = ({ index }: Candidate): number =>
    Math.min(...anchors.map((anchor) => (anchor ? Math.abs(anchor.index - index) : Number.POSITIVE_INFINITY)));
  return columns.filter((column) => distance(column) <= reach).sort((a, b) => distance(a) - distance(b));
}

const as = (kind: Kind, column: Candidate | undefined): Candidate | undefined => column && { ...column, kind };

/** The nearer a column is to the street and the more of it are towns, the likelier. States are often towns too. */
function townByValues(free: Candidate[], street: Candidate | undefined): Candidate | undefined {
  const score = ({ index, values }: Candidate): number =>
    (street && index > street.index ? 0.3 : 0) +
    values.townShare +
    (values.share(isWellKnownTown) - values.stateShare) / 3 -
    0.03 * Math.min(10, Math.abs(index - (street?.index ?? index)));
  return free
    .filter((column) => mayBePlace(column) && column.values.streetScore < 0.3)
    .filter(({ values }) => values.townShare >= BY_VALUES.town && values.countryShare < 0.5)
    .filter(({ values }) => values.distinct.length >= NAMES_TO_JUDGE || values.share(isWellKnownTown) >= 0.5)
    .sort((a, b) => score(b) - score(a))[0];
}

/** Plain numbers may be anything, so they must be the towns' ZIP codes, or stand beside a town whose header is unknown too. */
function postcodeByValues(
  free: Candidate[],
  town: Candidate | undefined,
  beside: (Candidate | undefined)[],
): Candidate | undefined {
  const distinct = free.find(({ values }) => values.mostly(PATTERNS.distinctPostcode));
  if (distinct || !town) return distinct;
  const isForeign = town.namesArea === false && !town.isSure && town.group === "";
  return nearest(free, beside, 1).find(
    ({ index, values }) =>
      holdsPostcodes(values) &&
      (values.shareWith(town.values, isZipOf) > 0.5 ||
        (isForeign && index > 0 && !values.isCounter && !values.mostly(/^(19|20)\d\d$|\d{7}/))),
  );
}

/** `own` are the columns that may belong to this address, the likeliest first. `used` are those of its street. */
export function localityParts(own: Candidate[], all: Candidate[], used: Candidate[]): Candidate[] {
  const street = used.find(({ kind }) => kind === "street" || kind === "address" || kind === "whole");
  const named = (kind: Kind): Candidate | undefined => own.find((column) => column.kind === kind);
  const filled = (...columns: (Candidate | undefined)[]): Candidate | undefined =>
    columns.find((column) => column && !column.values.isEmpty) ?? columns.find(Boolean);
  const suburbs = own.filter(({ kind, group }) => kind === "suburb" && group === named("suburb")?.group);
  let town = filled(named("city"), named("municipality"));
  let [state, postcode, country] = [named("state"), named("postcode"), named("country")];
  const isFree = (column: Candidate): boolean =>
    isUnknown(column) && ![...used, town, state, postcode].some((taken) => taken?.index === column.index);
  const free = (): Candidate[] => all.filter(isFree);

  const isOneLine = (): boolean => street !== undefined && street.values.share(namesLocality) > 0.85;
  // A postcode makes up for a town, unless the district is known as one, as Brooklyn is.
  const district = own.find(
    ({ kind, words, values }) =>
      kind === "district" && (!postcode || /boro/.test(words.join()) || values.townShare >= BY_VALUES.town),
  );
  if (!town && (district || free().length > 0) && !isOneLine()) {
    // A suburb with a postcode is the town, as in Australia.
    const others = suburbs.length > 0 ? free().filter(({ kind }) => kind === "place") : free();
    town = (suburbs.length > 0 ? undefined : district) ?? as("city", townByValues(others, street));
  }
  const place = town ?? suburbs.at(-1);
  if (place && !state) {
    const isState = ({ values }: Candidate): boolean =>
      (values.mostly(/^[A-Z]{2,3}$/) || (!postcode && !named("region"))) &&
      values.stateShare >= BY_VALUES.state &&
      !values.mostly(/^(NO|OK|NA)$/i);
    state = as("state", nearest(free(), [place, postcode], 1).find(isState));
  }
  if (!postcode && (place || (street && free().length > 0 && !isOneLine())))
    postcode = as("postcode", postcodeByValues(free(), place, [place, state]));
  if (place && !country) {
    const isCountry = ({ values }: Candidate): boolean =>
      values.mostly(/^\D{2,40}$/) && values.countryShare >= BY_VALUES.country && !values.mostly(/^(no|na|si|can)$/i);
    country = as("country", nearest(free(), [place, state, postcode], 1).find(isCountry));
  }

  const isLocated = postcode !== undefined || state !== undefined;
  const county = place && isLocated ? undefined : named("county");
  const parts = [...suburbs, town, county, state, isLocated ? undefined : named("region"), postcode, country];
  // A one-line address may repeat some parts. Those that a plain header names are sent all the same.
  const isRepeat = ({ kind, isSure, values }: Candidate): boolean =>
    (!isSure || kind === "district" || (kind === "suburb" && town !== undefined) || values.mostly(PATTERNS.unspaced)) &&
    street !== undefined &&
    values.isWithin(street.values);
  return parts.filter((column) => column !== undefined).filter((column) => !isRepeat(column));
}
