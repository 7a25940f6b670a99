// Converts a feature of the index to a `Place`.

import type { Precision } from "../../util/geo.js";
import type { Place } from "../place.js";
import { type Gazetteer, NONE } from "./gazetteer.js";
import type { FeatureKind } from "./index-file.js";

/** These numbers only rank the kinds of match. They are not measured probabilities. */
export const CONFIDENCE = { crossChecked: 0.95, qualified: 0.85, alone: 0.7, doubtful: 0.5 };

const PRECISION_OF: Record<FeatureKind, Precision> = {
  country: "country",
  state: "region",
  county: "region",
  town: "locality",
  postcode: "postcode",
};

export function toPlace(gazetteer: Gazetteer, id: number, confidence: number, postcode?: string): Place {
  const kind = gazetteer.kind(id);
  const { lat, lng } = gazetteer.point(id);
  const place: Place = { lat, lng, precision: PRECISION_OF[kind], confidence };
  if (kind === "town" || kind === "postcode") place.city = gazetteer.label(id);
  for (const field of ["county", "state", "country"] as const) {
    const area = gazetteer.enclosing(id, field);
    if (area !== NONE) place[field] = gazetteer.areaLabel(area);
  }
  place.country_code = gazetteer.countryCode(id);
  if (postcode) {
    place.postcode = postcode;
    place.place_id = `zip:${postcode}`;
  } else if (gazetteer.geonameId(id) !== 0) {
    place.place_id = `geonames:${gazetteer.geonameId(id)}`;
  }
  const region = postcode ? `${place.state ?? ""} ${postcode}`.trim() : place.state;
  place.formatted = [place.city ?? place.county, region, place.country].filter(Boolean).join(", ");
  return place;
}

/** A partial match fits only some of the query. */
export function toPartialPlace(gazetteer: Gazetteer, id: number, postcode?: string): Place {
  return { ...toPlace(gazetteer, id, CONFIDENCE.doubtful, postcode), partial: true };
}
