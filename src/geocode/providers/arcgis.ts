// ArcGIS: Esri's World Geocoding service, or a locator of a city's own.

import { describeReply } from "../../http/message.js";
import type { Point, Precision } from "../../util/geo.js";
import { countryCode, countryName } from "../countries.js";
import type { Address } from "../place.js";
import { type Batch, NO_MATCH, type PlaceOutcome, type Provider, toPlaceOutcome } from "../provider.js";
import { jsonBatchReader, type ReplyItem } from "./shared/batch.js";
import { type JsonView, joinPresent } from "./shared/json-view.js";
import { landmarkPrecision } from "./shared/landmarks.js";
import { type PlaceParts, precisionFromParts, precisionMap } from "./shared/precision.js";
import { classifyFailure, type ErrorReader, firstMatch, jsonReader, matchAt, withStatus } from "./shared/reply.js";
import { lngLat, withCountry } from "./shared/request.js";

const WORLD_PATH = "/arcgis/rest/services/World/GeocodeServer";
/** A city's locator answers in its own projection unless it is told otherwise. */
const WGS84 = 4326;
const BATCH_PARAMS =
  "category forStorage langCode locationType matchOutOfRange outFields outSR preferredLabelValues searchExtent sourceCountry";

/** Older locators have this name for the field of a whole address, and match nothing that comes under another. */
const olderField = (text: string, isWorld: boolean) => (isWorld ? {} : { "Single Line Input": text });

const byType = precisionMap({
  rooftop: "subaddress pointaddress buildingname",
  interpolated: "streetaddress streetaddressext pointaddressint",
  street: "streetint streetmidblock streetbetween distancemarker streetname",
  postcode: "postalext postal postalloc",
});
const byArea = precisionMap({ locality: "block sector metro_area", region: "state_or_province subregion territory" });

function precisionOf(fields: JsonView, parts: PlaceParts): Precision {
  const [type, kind] = [fields.text("Addr_type"), fields.text("Type")];
  if (!type) return precisionFromParts(parts, "interpolated");
  if (type === "Locality")
    return byArea(kind) ?? (parts.city || kind ? "locality" : precisionFromParts(parts, "street"));
  // A landmark may carry the number of a house nearby, so only its kind counts.
  if (type === "POI") return byArea(kind) ?? landmarkPrecision([kind], {});
  return byType(type) ?? "unknown";
}

/** Removes the house number, which may be at either end of the line. */
function streetOf(line: string | undefined, number: string | undefined): string | undefined {
  if (!line || !number) return line;
  if (line.startsWith(`${number} `)) return line.slice(number.length + 1);
  return line.endsWith(` ${number}`) ? line.slice(0, -number.length - 1).replace(/,$/, "") : line;
}

/** `fields` is a candidate's `attributes`, or the `address` of a reverse reply. */
function toPlace(match: JsonView, fields: JsonView, confidence?: number): PlaceOutcome {
  const given = fields.text("CountryCode", "Country");
  const code = given && countryCode(given);
  const parts: PlaceParts = {
    formatted: fields.text("LongLabel", "Match_addr") ?? match.text("address"),
    confidence,
    partial: fields.text("Status") === "T" || undefined,
    house_number: fields.text("AddNum"),
    street: streetOf(fields.text("StAddr", "Address", "Street", "StName"), fields.text("AddNum")),
    city: fields.text("City"),
    county: fields.text("Subregion"),
    state: fields.text("Region", "State"),
    state_code: fields.text("RegionAbbr"),
    postcode: fields.text("Postal", "ZIP"),
    country: fields.text("CntryName") ?? (code && countryName(code)),
    country_code: code,
  };
  parts.formatted ??= joinPresent(
    [fields.text("Address"), parts.city, parts.state, parts.postcode, parts.country],
    ", ",
  );
  const [lat, lng] = [match.text("location.y"), match.text("location.x")];
  return toPlaceOutcome({ ...parts, lat, lng, precision: precisionOf(fields, parts) });
}

const messageOf = (body: JsonView): string =>
  joinPresent([body.text("error.message"), body.text("error.details.0")], " ") ?? "";

/** Failures come as HTTP 200, with the true code in the body. */
const readError: ErrorReader = (reply, body) => {
  const message = messageOf(body);
  const actual = withStatus(reply, body.text("error.code"));
  if (actual.status === 498 || actual.status === 499)
    return { kind: "key_refused", reason: describeReply(actual, message) };
  return classifyFailure(actual, message);
};

const readErrorOrNone: ErrorReader<undefined> = (reply, body) =>
  /unable to find address/i.test(messageOf(body)) ? NO_MATCH : readError(reply, body);

/** A batch's item is a candidate too, even if it matches nothing. */
function readCandidate(match: JsonView): PlaceOutcome {
  if (match.text("attributes.Status") === "U") return NO_MATCH;
  return toPlace(match, match.at("attributes"), match.score("score", 100));
}

/** Records are numbered from 1. The reply has them in any order, so an item without its number is of no use. */
function itemsOf(body: JsonView): ReplyItem[] | undefined {
  return body.at("locations").items?.flatMap((item) => {
    const index = Number(item.text("attributes.ResultID")) - 1;
    return Number.isInteger(index) && index >= 0 ? { id: String(index), item, outcome: readCandidate(item) } : [];
  });
}

function batchAt(root: string, isWorld: boolean): Batch<Address> {
  return {
    size: 100,
    maxSize: 1000,
    counts: "calls",
    params: BATCH_PARAMS.split(" "),
    truncates: true,
    // Esri bills every batch as stored results, so the user must have chosen that. Another host may be a proxy of Esri's.
    isAllowed: ({ isPublic, params }, size) =>
      !isWorld || params.forStorage?.toLowerCase() === "true" || (!isPublic && size !== undefined),
    // Batches need a capability of the locator and a privilege of the token. 498 is a token that is good for nothing.
    isMissing: (failure, { status }) =>
      status < 500 &&
      (failure.kind === "rejected" ||
        (failure.kind === "fault" && /^unreadable/.test(failure.reason)) ||
        (failure.kind === "key_refused" && !/^HTTP 498/.test(failure.reason))),
    call: (addresses, { language, params }) => {
      const country = addresses[0]?.country;
      const isMixed = addresses.some((address) => address.country !== country);
      const records = addresses.map((address, index) => {
        const text = isMixed ? withCountry(address) : address.text;
        return { attributes: { OBJECTID: index + 1, SingleLine: text, ...olderField(text, isWorld) } };
      });
      const form = new URLSearchParams({
        f: "json",
        outFields: "*",
        outSR: String(WGS84),
        ...(country && !isMixed && { sourceCountry: country }),
        ...(language && { langCode: language }),
        ...params,
        addresses: JSON.stringify({ records }),
      });
      const headers = { "content-type": "application/x-www-form-urlencoded" };
      return { path: `${root}/geocodeAddresses`, query: {}, headers, body: String(form), hasParamsInBody: true };
    },
    read: jsonBatchReader(itemsOf, readError),
    readItem: readCandidate,
  };
}

function endpointsAt(root: string, isWorld: boolean): Pick<Provider, "forward" | "reverse"> {
  const common = (langCode: string | undefined) => ({ f: "json", outSR: String(WGS84), langCode });
  // A locator takes a bare pair of numbers to be in its own projection.
  const locationOf = (point: Point): string =>
    isWorld ? lngLat(point) : JSON.stringify({ x: point.lng, y: point.lat, spatialReference: { wkid: WGS84 } });
  return {
    forward: {
      call: ({ text, country }, { language }) => ({
        path: `${root}/findAddressCandidates`,
        query: {
          singleLine: text,
          ...olderField(text, isWorld),
          ...common(language),
          outFields: "*",
          maxLocations: "1",
          sourceCountry: country,
        },
      }),
      read: jsonReader(firstMatch("candidates", readCandidate), readErrorOrNone),
      match: (raw) => matchAt("candidates.0")(raw) ?? raw.value,
      batch: batchAt(root, isWorld),
    },
    reverse: {
      call: (point, { language }) => ({
        path: `${root}/reverseGeocode`,
        query: { location: locationOf(point), ...common(language) },
      }),
      read: jsonReader(
        (body) => (body.at("location").value ? toPlace(body, body.at("address")) : undefined),
        readErrorOrNone,
      ),
      match: (raw) => raw.value,
    },
  };
}

const KEY = {
  parameter: "token",
  variables: ["ARCGIS_API_KEY", "ARCGIS_TOKEN"],
  howToGet: "sign up at https://location.arcgis.com/ and create an API key with the geocoding privileges",
};

export const arcgis: Provider = {
  name: "arcgis",
  about: {
    title: "Esri's ArcGIS World Geocoding, or a locator of a city's own",
    documentation: "https://developers.arcgis.com/rest/geocode/",
    tested: "recordings",
    notes: [
      "Esri bills its batch call as stored results, so it is used only with --param forStorage=true.",
      "For a city's locator, give the --base-url that ends in /GeocodeServer. It gets batches, and needs no key.",
    ],
  },
  at(baseUrl = "") {
    const [, name] = /([^/]*)\/GeocodeServer\/*(?:[?#]|$)/i.exec(baseUrl) ?? [];
    if (name === undefined) return undefined;
    if (name.toLowerCase() === "world") return { ...arcgis, ...endpointsAt("", true) };
    // Esri's terms do not bind a city's locator, and a key for Esri must not reach it.
    const terms = { storage: "as its owner allows", attribution: "its owner" };
    return { ...arcgis, ...endpointsAt("", false), terms, key: { ...KEY, variables: [] } };
  },
  host: "https://geocode-api.arcgis.com",
  otherHosts: ["geocode.arcgis.com"],
  key: KEY,
  rates: [],
  maxQueryLength: 200,
  terms: { storage: "only with forStorage=true", attribution: "Esri", storingNeeds: ["forStorage", "true"] },
  ...endpointsAt(WORLD_PATH, true),
};
