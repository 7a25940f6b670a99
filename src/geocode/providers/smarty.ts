// Smarty's US Street Address and US Reverse Geocoding APIs.
import type { Outcome } from "../../flow/outcome.js";
import { textOf } from "../../table/row.js";
import type { Address } from "../place.js";
import { type BatchItem, type Call, NO_MATCH, type PlaceOutcome, type Provider, toPlaceOutcome } from "../provider.js";
import { splitStreetLine } from "../street-line.js";
import { itemParams, postJson } from "./shared/batch.js";
import { JsonView, joinPresent } from "./shared/json-view.js";
import { precisionMap } from "./shared/precision.js";
import { firstMatch, jsonReader, matchAt } from "./shared/reply.js";
import { checkCoverage, usParts } from "./shared/request.js";

const PATH = "/street-address";
const ITEM_PARAMS = { match: String, candidates: Number, format: String, county_source: String };
const STREET_PARTS = ["street_predirection", "street_name", "street_suffix", "street_postdirection"];
const US = { country: "United States", country_code: "US" };

/** A verified address may still have only the centre of its ZIP code. `Street` is a position by the house number. */
const precisionOf = precisionMap({ interpolated: "street", postcode: "zip5 zip6 zip7 zip8 zip9" });

function toPlace(candidate: JsonView): PlaceOutcome {
  const [parts, precision] = [candidate.at("components"), candidate.text("metadata.precision")];
  const [code, enhanced] = [candidate.text("analysis.dpv_match_code"), candidate.text("analysis.enhanced_match")];
  // A military address has no point. With `--param match`, an unknown address comes back as a candidate too.
  const hasNoPoint = /^(unknown|none)$/i.test(precision ?? "") || !candidate.text("metadata.latitude");
  if (hasNoPoint || enhanced === "none") return NO_MATCH;
  return toPlaceOutcome({
    lat: candidate.text("metadata.latitude"),
    lng: candidate.text("metadata.longitude"),
    precision: precisionOf(precision) ?? "unknown",
    formatted: joinPresent([candidate.text("delivery_line_1"), candidate.text("last_line")], ", "),
    partial: enhanced !== "non-postal-match" && code !== "Y",
    house_number: parts.text("primary_number"),
    street: joinPresent(
      STREET_PARTS.map((name) => parts.text(name)),
      " ",
    ),
    city: parts.text("city_name"),
    county: candidate.text("metadata.county_name"),
    state: parts.text("state_abbreviation"),
    postcode: parts.text("zipcode"),
    place_id: candidate.text("smarty_key", "delivery_point_barcode"),
    ...US,
  });
}

/** A reply is one flat list of candidates, each with the index of its query. */
function candidatesOf(body: JsonView): JsonView[] | undefined {
  return body.items?.every((candidate) => Number.isInteger(candidate.at("input_index").value)) ? body.items : undefined;
}

/** A query that matches nothing is simply absent from the list. */
function readBatch(body: JsonView, count: number): Outcome<BatchItem[]> | undefined {
  const groups = Array.from({ length: count }, (): unknown[] => []);
  const isSound = candidatesOf(body)?.every((one) => groups[Number(one.text("input_index"))]?.push(one.value));
  const toItem = (group: unknown[]): BatchItem => ({
    outcome: group[0] ? toPlace(new JsonView(group[0])) : NO_MATCH,
    raw: JSON.stringify(group),
  });
  return isSound ? { kind: "answer", answer: groups.map(toItem) } : undefined;
}

function inputOf(address: Address): Call["query"] {
  const { street = address.text, city, state, zip: zipcode } = usParts(address) ?? {};
  return { street, ...(city && { city }), ...(state && { state }), ...(zipcode && { zipcode }) };
}

const readNearest = firstMatch("results", (match) => {
  const [line, city, state, postcode] = ["street", "city", "state_abbreviation", "zipcode"].map((name) =>
    match.text(`address.${name}`),
  );
  return toPlaceOutcome({
    lat: match.text("coordinate.latitude"),
    lng: match.text("coordinate.longitude"),
    precision: precisionOf(match.text("coordinate.accuracy")) ?? "unknown",
    formatted: joinPresent([line, joinPresent([city, state, postcode], " ")], ", "),
    ...splitStreetLine(line),
    city,
    state,
    postcode,
    ...US,
  });
});

export const smarty: Provider = {
  name: "smarty",
  about: {
    title: "Smarty, for US addresses",
    documentation: "https://www.smarty.com/docs/cloud/us-street-api",
    tested: "recordings",
    notes: [
      "Without a rooftop licence, a point is the centre of a ZIP code. --param match=enhanced also finds addresses that get no post, if the licence has them.",
      "Reverse needs a subscription of its own.",
    ],
  },
  host: "https://us-street.api.smarty.com",
  otherHosts: ["us-reverse-geo.api.smarty.com"],
  key: {
    parameter: "auth-token",
    variables: ["SMARTY_AUTH_TOKEN"],
    id: { parameter: "auth-id", variable: "SMARTY_AUTH_ID" },
    howToGet:
      "create a secret key at https://www.smarty.com/account/keys and give it as ID:TOKEN; or set SMARTY_AUTH_ID beside the token",
  },
  rates: [],
  maxQueryLength: 100,
  validate: (address) => checkCoverage(["US"], address),
  takesParts: true,
  terms: { storage: "by plan; see your contract", attribution: "by plan" },
  forward: {
    call: (address) => ({ path: PATH, query: { ...inputOf(address), candidates: "1" } }),
    read: jsonReader((body) => candidatesOf(body) && (body.items?.[0] ? toPlace(body.at("0")) : NO_MATCH)),
    match: matchAt("0"),
    batch: {
      size: 100,
      maxSize: 100,
      counts: "queries",
      params: ["license", "features", ...Object.keys(ITEM_PARAMS)],
      call: (addresses, { params }) =>
        postJson(
          { path: PATH, query: {} },
          addresses.map((address) => ({ ...inputOf(address), candidates: 1, ...itemParams(params, ITEM_PARAMS) })),
        ),
      read: (reply, addresses) => jsonReader((body) => readBatch(body, addresses.length))(reply),
    },
  },
  reverse: {
    host: "https://us-reverse-geo.api.smarty.com",
    call: ({ lat, lng }) => ({ path: "/lookup", query: { latitude: textOf(lat), longitude: textOf(lng) } }),
    read: jsonReader(readNearest),
    match: matchAt("results.0"),
  },
};
