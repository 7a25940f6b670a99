import { stringify } from "csv-stringify/sync";
import { collection, formOf, json, LABEL, LAT, LNG, page } from "./common.js";

const found = {
  id: "p1",
  type: "housenumber",
  label: LABEL,
  score: 0.8,
  housenumber: "7",
  street: "Larch Row",
  postcode: "05001",
  city: "Exampleton",
  context: "05, Sample, Upland",
  x: 648129.93,
  y: 6863693.35,
};
const STATUSES = { match: "ok", none: "not-found", bad: "skipped" };
const batchCall = (direction, fields, rows) => ({
  path: `/geocodage/${direction}/csv`,
  query: { citycode: "05061" },
  body: {
    ...fields,
    citycode: "citycode",
    data: {
      ending: ".csv",
      rows: rows.map((cells, n) => (n ? [`${n - 1}`, ...cells, "05061"] : ["id", ...cells, "citycode"])),
    },
  },
});

export default {
  longest: 200,
  unaskable: ["ab", "#3 Larch Row"],
  forward: (q) => ({ path: "/geocodage/search", query: { q, autocomplete: "0", limit: "1" } }),
  reverse: (lat, lon) => ({ path: "/geocodage/reverse", query: { lat, lon, limit: "1" } }),
  match: (changes) => collection({ ...found, ...changes }),
  place: { confidence: 0.8 },
  reversePlace: { confidence: null },
  kinds: [
    [{ type: "street" }, "street"],
    [{ type: "municipality" }, "locality"],
  ],
  none: [json(200, collection())],
  rejected: [json(400, { code: 400, message: "Failed parsing query", detail: ["q: not valid"] })],
  throttled: [{ ...page(429, "Too Many Requests"), headers: { "retry-after": "0.1" } }],
  refused: [page(403, "Forbidden")],
  batch: {
    joins: true,
    params: ["citycode=05061"],
    body: formOf,
    forward: (texts) => batchCall("search", { columns: "q" }, [["q"], ...texts.map((text) => [text])]),
    reverse: (points) => batchCall("reverse", {}, [["lat", "lon"], ...points]),
    queries: ({ data }) => data.rows.slice(1).map(([id, text]) => ({ id, text })),
    reply: (items, direction) => {
      const [input, prefix, delimiter] = direction === "forward" ? ["q", "", ","] : ["lat", "result_", ";"];
      const results = Object.fromEntries(Object.entries(found).map(([name, value]) => [`result_${name}`, value]));
      const point = { [`${prefix}longitude`]: LNG, [`${prefix}latitude`]: LAT };
      const rows = items.map(({ id, text, kind }) => ({
        id,
        [input]: text,
        ...(kind === "match" && { ...point, ...results }),
        result_status: STATUSES[kind],
      }));
      const columns = ["id", input, ...Object.keys({ ...point, ...results }), "result_status"];
      return stringify(rows, { header: true, columns, delimiter, bom: true });
    },
  },
};
