// What the contracts share. Every provider's match describes this one place, in its own way.
import { parse } from "csv-parse/sync";

export const KEY = "k3y/Secret+0123456789";
export const [LAT, LNG] = [48.25, -11.5];
export const LABEL = "7 Larch Row, Exampleton";

/** The output fields for a match, but for those that a contract's `place` names. */
export const PLACE = {
  lat: LAT,
  lng: LNG,
  precision: "rooftop",
  formatted: LABEL,
  confidence: null,
  partial: null,
  house_number: "7",
  street: "Larch Row",
  city: "Exampleton",
  county: "Sample",
  state: "Upland",
  postcode: "05001",
  country: "France",
  country_code: "FR",
  place_id: "p1",
};

export const json = (status, body, headers) => ({ status, body, headers });
export const page = (status, text) => ({ status, body: `<h1>${text}</h1>`, headers: { "content-type": "text/html" } });

export const collection = (...all) => ({
  type: "FeatureCollection",
  features: all.map((properties) => ({ geometry: { type: "Point", coordinates: [LNG, LAT] }, properties })),
});

export const OSM_ADDRESS = {
  house_number: "7",
  road: "Larch Row",
  village: "Exampleton",
  county: "Sample",
  state: "Upland",
  postcode: "05001",
  country: "France",
  country_code: "fr",
};

export const osmObject = (changes) => ({
  place_id: "p1",
  lat: String(LAT),
  lon: String(LNG),
  display_name: LABEL,
  address: OSM_ADDRESS,
  ...changes,
});

/** A multipart form as Node reads it, with each file as its name's ending and its records. */
export async function formOf({ body, headers }) {
  const form = await new Response(body, { headers: { "content-type": headers["content-type"] } }).formData();
  const read = async (value) =>
    value.name ? { ending: value.name.slice(-4), rows: parse(await value.text(), { bom: true }) } : value;
  return Object.fromEntries(await Promise.all([...form].map(async ([name, value]) => [name, await read(value)])));
}
