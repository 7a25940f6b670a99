// The offline gazetteer: from an address to its ZIP code, town, region or country, and from a point to its nearest town.

import { readFileSync } from "node:fs";
import type { Point } from "../../util/geo.js";
import type { Address, Place } from "../place.js";
import { chooseArea, outranksArea } from "./areas.js";
import { CONFIDENCE, describe } from "./describe.js";
import { Gazetteer, NONE } from "./gazetteer.js";
import { INDEX_FILE } from "./layout.js";
import { nearestTownFinder } from "./nearest.js";
import { type Query, readQuery } from "./query.js";
import { chooseTown, type TownMatch } from "./towns.js";
import { zipStanding } from "./zips.js";

let loaded: Gazetteer | undefined;
let findNearest: ReturnType<typeof nearestTownFinder> | undefined;

function load(): Gazetteer {
  try {
    return new Gazetteer(readFileSync(INDEX_FILE));
  } catch (cause) {
    throw new Error('The offline gazetteer is missing or damaged. Run "npm run build", or reinstall.', { cause });
  }
}

function describeTown({ gazetteer }: Query, { town, mention, evidence, hasRival }: TownMatch): Place {
  if (hasRival || !mention.opens || !mention.closes) return describe(gazetteer, town, CONFIDENCE.doubtful);
  const isQualified = evidence.state || evidence.county || evidence.zone || evidence.neighbour !== NONE;
  return describe(gazetteer, town, isQualified ? CONFIDENCE.qualified : CONFIDENCE.alone);
}

function answer(query: Query): Place | undefined {
  const { gazetteer, zip } = query;
  const match = chooseTown(query);
  const area = chooseArea(query);
  if (area !== NONE && !(match && outranksArea(query, match, area))) return describe(gazetteer, area, CONFIDENCE.alone);
  const standing = zipStanding(query, match);
  if (zip && standing === "confirmed") return describe(gazetteer, zip.id, CONFIDENCE.crossChecked, zip.code);
  if (zip && standing === "alone") return describe(gazetteer, zip.id, CONFIDENCE.alone, zip.code);
  if (zip && standing === "preferred") {
    return { ...describe(gazetteer, zip.id, CONFIDENCE.doubtful, zip.code), partial: true };
  }
  if (!match) return undefined;
  const place = describeTown(query, match);
  return standing === "overruled" ? { ...place, confidence: CONFIDENCE.doubtful, partial: true } : place;
}

/** The best place for an address, or `undefined` where any answer would be a guess. */
export function findPlace(address: Address): Place | undefined {
  loaded ??= load();
  const fromCity = address.parts.city ? answer(readQuery(loaded, address, true)) : undefined;
  if (fromCity) return fromCity;
  const query = readQuery(loaded, address, false);
  const place = answer(query);
  if (place || !query.zone?.isCity) return place;
  return { ...describe(loaded, query.zone.anchor, CONFIDENCE.doubtful), partial: true };
}

/** The nearest town, or `undefined` far from any. The first call builds the spatial index. */
export function nearestPlace(point: Point): Place | undefined {
  loaded ??= load();
  findNearest ??= nearestTownFinder(loaded);
  return findNearest(point);
}
