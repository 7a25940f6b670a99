import { stringify } from "csv-stringify/sync";
import { formOf, json, LAT, LNG, page } from "./common.js";

const benchmark = "Public_AR_Current";
const label = "7 N LARCH ROW, EXAMPLETON, VT, 05001";
const CELLS = {
  match: ["Match", "Exact", label, `${LNG},${LAT}`, "p1", "L"],
  none: ["No_Match"],
  bad: ["Match", "Exact", label, "", "p1", "L"],
};
const geographies = { benchmark, vintage: "Current_Current" };
const POINT_CELLS = { match: ["Match", "50", "007", "002100", "1005"], none: ["No_Match"], bad: ["Match"] };

export default {
  country: "US",
  longest: 100,
  forward: (address) => ({ path: "/geocoder/locations/onelineaddress", query: { address, benchmark, format: "json" } }),
  reverse: (y, x) => ({ path: "/geocoder/geographies/coordinates", query: { x, y, ...geographies, format: "json" } }),
  reverseMatch: {
    result: {
      input: { location: { x: LNG, y: LAT } },
      geographies: {
        "Census Tracts": [{ GEOID: "50007002100" }],
        "2020 Census Blocks": [{ GEOID: "500070021001005" }],
      },
    },
  },
  reversePlace: {
    precision: "locality",
    formatted: "Census tract 50007002100, Vermont, United States",
    house_number: null,
    street: null,
    city: null,
    state: "Vermont",
    postcode: null,
    place_id: null,
  },
  reverseNone: [json(200, { result: { geographies: {} } }), json(200, { result: { geographies: { States: [] } } })],
  match: () => ({
    result: {
      addressMatches: [
        {
          matchedAddress: label,
          coordinates: { x: LNG, y: LAT },
          tigerLine: { tigerLineId: "p1" },
          addressComponents: { fromAddress: "1", toAddress: "99", city: "EXAMPLETON", state: "VT", zip: "05001" },
        },
      ],
    },
  }),
  place: {
    precision: "interpolated",
    formatted: label,
    street: "N LARCH ROW",
    city: "EXAMPLETON",
    county: null,
    state: "VT",
    country: "United States",
    country_code: "US",
  },
  none: [json(200, { result: { addressMatches: [] } })],
  rejected: [json(400, { errors: ["Address cannot be empty and cannot exceed 100 characters"], status: "400" })],
  throttled: [page(429, "Too Many Requests")],
  refused: [json(400, { errors: ["Invalid benchmark in request"] })],
  batch: {
    joins: true,
    params: ["benchmark=2020"],
    place: { partial: false },
    reversePlace: { partial: null },
    body: formOf,
    forward: (texts) => ({
      path: "/geocoder/locations/addressbatch",
      query: { benchmark: "2020" },
      body: {
        benchmark: "2020",
        addressFile: { ending: ".csv", rows: texts.map((text, id) => [`${id}`, text, "", "", ""]) },
      },
    }),
    reverse: (points) => ({
      path: "/geocoder/geographies/coordinatesbatch",
      query: { benchmark: "2020" },
      body: {
        ...geographies,
        benchmark: "2020",
        coordinatesFile: { ending: ".csv", rows: points.map(([y, x], id) => [`${id}`, x, y]) },
      },
    }),
    queries: ({ addressFile, coordinatesFile }) =>
      coordinatesFile?.rows.map(([id, , text]) => ({ id, text })) ??
      addressFile.rows.map(([id, text]) => ({ id, text })),
    // Latin-1, undeclared.
    reply: (items, direction) => {
      const rows = items.map(({ id, text, kind }) =>
        direction === "forward" ? [id, `${text}, , , `, ...CELLS[kind]] : [id, LNG, LAT, ...POINT_CELLS[kind]],
      );
      return Buffer.from(stringify(rows, { quoted: true }), "latin1");
    },
  },
};
