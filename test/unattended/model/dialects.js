// How each of the world's services is asked, and how it answers. Every reply repeats the token, as careless servers do.
import { match, NO_MATCH, QUOTA_SPENT, refusal } from "../../support/server.js";
import { labelOf } from "./sheet.js";

const echo = (token) => `served for ${token}`;

/** A point's latitude is a hundredth of its query, and an address begins with it. */
export const queryIn = (text) => Math.round(Number.parseFloat(text) * (text.includes(",") ? 100 : 1));

const google = {
  read: ({ query }) => ({ texts: [query.address ?? query.latlng], token: query.key }),
  answer([{ query, fate }], token) {
    if (fate === "rejected") return refusal("INVALID_REQUEST", echo(token));
    return fate === "found" ? match(labelOf(query), { place_id: echo(token) }) : NO_MATCH;
  },
  spent: () => QUOTA_SPENT,
  refused: (token) => refusal("REQUEST_DENIED", `The provided API key is expired: ${token}`),
};

const geocodio = {
  read: ({ query, body }) => ({ texts: body ? JSON.parse(body) : [query.q], token: query.api_key }),
  answer(items, token, { body }) {
    const responseTo = ({ query, fate }) => {
      if (fate === "rejected") return { error: `Could not geocode address; ${echo(token)}`, results: [] };
      const place = { formatted_address: labelOf(query), location: { lat: 1, lng: 2 }, accuracy_type: "rooftop" };
      return { results: fate === "unknown" ? [] : [{ ...place, source: echo(token) }] };
    };
    if (body) return { body: { results: items.map((item) => ({ query: item.text, response: responseTo(item) })) } };
    return { status: items[0].fate === "rejected" ? 422 : 200, body: responseTo(items[0]) };
  },
  spent: () => ({ status: 403, body: { error: "You can't make this request as it is above your daily maximum." } }),
  refused: (token) => ({ status: 403, body: { error: `Invalid API key ${token}` } }),
};

const api = {
  read: ({ query, body, headers }) => ({
    texts: [body ? JSON.parse(body).q : query.q],
    token: headers.authorization.replace("Bearer ", ""),
  }),
  answer: ([{ query, fate }], token) => ({
    status: { found: 200, unknown: 404, rejected: 400 }[fate],
    body: { label: fate === "found" ? labelOf(query) : undefined, message: echo(token) },
  }),
  spent: () => ({ status: 402, body: { message: "no credit is left" } }),
  refused: (token) => ({ status: 401, body: { message: `${token} has expired` } }),
};

export const DIALECTS = { google, geocodio, api };
