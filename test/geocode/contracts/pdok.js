import { json, LABEL, LAT, LNG, page } from "./common.js";

const root = "/bzk/locatieserver/search/v3_1";
const query = { fl: "*", rows: "1" };
const doc = {
  id: "p1",
  type: "adres",
  weergavenaam: LABEL,
  centroide_ll: `POINT(${LNG} ${LAT})`,
  straatnaam: "Larch Row",
  huisnummer: 7,
  huis_nlt: "7",
  postcode: "5001AB",
  woonplaatsnaam: "Exampleton",
  gemeentenaam: "Sample",
  provincienaam: "Upland",
};
const docs = (...list) => ({ response: { numFound: 601_698, docs: list } });
const elsewhere = { postcode: "9999ZZ", woonplaatsnaam: "Otherton" };

export default {
  country: "NL",
  queries: { forward: { query: (n) => `Larch Row 7, 5001 AB Exampleton (${n} Quill OR "a-b": -c/d)` } },
  forward: (text) => ({
    path: `${root}/free`,
    query: { ...query, q: text.replace(/\((\d+).*/, String.raw`\($1 Quill \OR \"a-b\"\: \-c\/d\)`) },
  }),
  reverse: (lat, lon) => ({ path: `${root}/reverse`, query: { ...query, lat, lon } }),
  match: (changes) => docs({ ...doc, ...changes }),
  place: { partial: false, postcode: "5001AB", country: "Netherlands", country_code: "NL" },
  reversePlace: { partial: null },
  kinds: [
    [{ huisnummer: 71, huis_nlt: "71" }, "street"],
    [{ postcode: "5002CD" }, "street"],
    [{ type: "weg", huisnummer: null, huis_nlt: null, postcode: null }, "street"],
    [{ type: "postcode", huisnummer: null, huis_nlt: null }, "postcode"],
    [{ straatnaam: "Other Row", postcode: "5002CD" }, "locality"],
  ],
  none: [json(200, docs()), json(200, docs({ ...doc, ...elsewhere }))],
  reverseNone: [json(200, docs())],
  rejected: [json(400, { error: { message: "The query is not valid" } })],
  throttled: [page(429, "Too Many Requests")],
  refused: [page(403, "Forbidden")],
};
