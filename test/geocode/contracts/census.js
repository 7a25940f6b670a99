import { stringify } from "csv-stringify/sync";
import { formOf, json, LAT, LNG, page } from "./common.js";

const benchmark = "Public_AR_Current";
const label = "7 N LARCH ROW, EXAMPLETON, VT, 05001";
const CELLS = {
  match: ["Match", "Exact", label, `${LNG},${LAT}`, "p1", "L"],
  none: ["No_Match"],
  bad: ["Match", "Exact", label, "", "p1", "L"],
};

export default {
  country: "US",
  longest: 100,
  forward: (address) => ({ path: "/geocoder/locations/onelineaddress", query: { address, benchmark, format: "json" } }),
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
    body: formOf,
    forward: (texts) => ({
      path: "/geocoder/locations/addressbatch",
      query: { benchmark: "2020" },
      body: {
        benchmark: "2020",
        addressFile: { ending: ".csv", rows: texts.map((text, id) => [`${id}`, text, "", "", ""]) },
      },
    }),
    queries: ({ addressFile }) => addressFile.rows.map(([id, text]) => ({ id, text })),
    // Latin-1, undeclared.
    reply: (items) => {
      const rows = items.map(({ id, text, kind }) => [id, `${text}, , , `, ...CELLS[kind]]);
      return Buffer.from(stringify(rows, { quoted: true }), "latin1");
    },
  },
};
