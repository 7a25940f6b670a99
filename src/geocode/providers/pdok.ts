// The PDOK Locatieserver, which searches the address register of the Netherlands.
import type { Precision } from "../../util/geo.js";
import type { Place } from "../place.js";
import { NO_MATCH, type PlaceOutcome, type Provider, toPlaceOutcome } from "../provider.js";
import type { JsonView } from "./shared/json-view.js";
import { precisionMap } from "./shared/precision.js";
import { firstMatch, jsonReader, matchAt } from "./shared/reply.js";
import { checkCoverage, latLon } from "./shared/request.js";

const ROOT = "/bzk/locatieserver/search/v3_1";
const POSTCODE = /\b[1-9]\d{3} ?[a-z]{2}\b/;
const TOWN_ALIASES = [
  [/\b(den haag|the hague)\b/, "s gravenhage"],
  [/\bden bosch\b/, "s hertogenbosch"],
] as const;

/** Before a name, these make another street or town of it: Nieuwe Kerkstraat is not Kerkstraat. */
const QUALIFIER =
  /\b(nieuwe?|oude?|korte|lange|grote|groot|kleine?|hoge|lage|verlengde|achter|boven|beneden|binnen|buiten|(noord|oost|zuid|west)(er)?|eerste|tweede|derde|vierde|\de)$/;

const byType = precisionMap({
  rooftop: "adres",
  street: "weg",
  locality: "woonplaats gemeente wijk buurt",
  region: "provincie",
});

function normalize(text: string): string {
  const words = text
    .normalize("NFD")
    .toLowerCase()
    .replace(/\p{M}/gu, "")
    .replace(/[^\p{L}\p{N}]+/gu, " ")
    .trim();
  return TOWN_ALIASES.reduce((result, [alias, name]) => result.replace(alias, name), words);
}

/** What follows the house number, such as "a2" for "12 A-2". */
function additionsOf(words: string): string {
  return /\d+((?: ?(?:\d+|(?:[a-z]{1,2}|bis|iii)(?![a-z])))*)/.exec(words)?.[1]?.replaceAll(" ", "") ?? "";
}

/**
 * Any one word of a query makes a hit, and the score has no scale. So a match is only as precise as the parts of it that
 * the query names. Returns `undefined` if the match is somewhere else.
 */
function verify(doc: JsonView, own: Precision, query: string): Pick<Place, "precision" | "partial"> | undefined {
  const text = normalize(query).replace(/\b(nl|nederland|(the )?netherlands)$/, "");
  const askedPostcode = POSTCODE.exec(text)?.[0].replace(" ", "");
  let rest = ` ${text.replace(POSTCODE, "")} `;
  /** Whether the query holds one of these members. Its words are then used up. */
  const takes = (...members: string[]): boolean => {
    const names = members.flatMap((member) => normalize(doc.text(member) ?? "") || []);
    const name = names.find((words) => {
      const at = rest.indexOf(` ${words} `);
      return at >= 0 && !QUALIFIER.test(rest.slice(0, at));
    });
    if (name) rest = rest.replace(` ${name} `, " ");
    return name !== undefined;
  };
  const hasStreet = takes("straatnaam", "straatnaam_verkort");
  const hasTown = takes("woonplaatsnaam", "gemeentenaam");
  const hasProvince = takes("provincienaam");
  const hasPostcode = askedPostcode !== undefined && askedPostcode === doc.text("postcode")?.toLowerCase();
  const [askedNumber, number] = [/\d+/.exec(rest)?.[0], /\d+/.exec(doc.text("huisnummer", "huis_nlt") ?? "")?.[0]];
  const namesMore = /\p{L}{3}/u.test(rest);
  const isWhole = !namesMore && askedNumber === undefined && (hasPostcode || askedPostcode === undefined);
  // Most towns have a street of each common name.
  const isOnStreet = hasStreet && (hasTown || hasPostcode || (!namesMore && askedPostcode === undefined));
  const isAtNumber = askedNumber !== undefined && askedNumber === number;
  if (own === "rooftop" && isAtNumber && (hasPostcode || (isOnStreet && askedPostcode === undefined))) {
    const [asked, found] = [additionsOf(rest), additionsOf(normalize(doc.text("huis_nlt") ?? ""))];
    const [askedLetter, letter] = [asked, found].map((additions) => /^[a-z](?![a-z])/.exec(additions)?.[0]);
    if (askedLetter && letter && askedLetter !== letter) return { precision: "street", partial: true };
    // A postcode and a number settle the house. Without a postcode, a word that is left over may change the place.
    return { precision: own, partial: asked !== found || !(hasPostcode || (hasTown && !namesMore)) };
  }
  if (isOnStreet) return { precision: own === "postcode" && hasPostcode ? own : "street", partial: !isWhole };
  if (hasPostcode) return { precision: "postcode", partial: !isWhole };
  if (hasTown) return { precision: "locality", partial: !isWhole };
  return hasProvince ? { precision: "region", partial: !isWhole } : undefined;
}

function toPlace(doc: JsonView, query: string | undefined): PlaceOutcome {
  const [, lng, lat] = /^POINT ?\((\S+) (\S+)\)$/.exec(doc.text("centroide_ll") ?? "") ?? [];
  const precision = byType(doc.text("type")) ?? "unknown";
  const verified = query === undefined || lat === undefined ? { precision } : verify(doc, precision, query);
  if (!verified) return NO_MATCH;
  return toPlaceOutcome({
    lat,
    lng,
    ...verified,
    formatted: doc.text("weergavenaam"),
    house_number: doc.text("huis_nlt", "huisnummer"),
    street: doc.text("straatnaam"),
    city: doc.text("woonplaatsnaam", "gemeentenaam"),
    county: doc.text("gemeentenaam"),
    state: doc.text("provincienaam"),
    state_code: doc.text("provincieafkorting"),
    postcode: doc.text("postcode"),
    country: "Netherlands",
    country_code: "NL",
    place_id: doc.text("id"),
  });
}

/** The query goes to Solr, whose operators must stay text. A hyphen within a word is none. */
function escapeForSolr(text: string): string {
  return text.replace(/[&|!(){}[\]^"~*?:\\/+]|(?<![\p{L}\p{N}])-|\b(AND|OR|NOT)\b/gu, "\\$&");
}

const readerFor = (query?: string) => jsonReader(firstMatch("response.docs", (doc) => toPlace(doc, query)));
const match = matchAt("response.docs.0");

export const pdok: Provider = {
  name: "pdok",
  about: {
    title: "the PDOK Locatieserver, for the Netherlands",
    documentation: "https://github.com/PDOK/locatieserver/wiki",
    tested: "recordings",
    notes: [
      "It answers any query that shares a word with an address, so each match is compared with the query, and is lowered or dropped where they differ.",
      "It asks for fair use and names no rate, so the preset is a guess.",
    ],
  },
  host: "https://api.pdok.nl",
  rates: [{ count: 10, perMs: 1000 }],
  // Its register does not cover the Caribbean parts of the kingdom.
  validate: (address) => checkCoverage(["NL"], address, { territories: false }),
  terms: { storage: "free (open data)", attribution: "PDOK; Kadaster" },
  forward: {
    call: ({ text }) => ({ path: `${ROOT}/free`, query: { q: escapeForSolr(text), fl: "*", rows: "1" } }),
    read: (reply, address) => readerFor(address?.text)(reply),
    match,
  },
  reverse: {
    call: (point) => ({ path: `${ROOT}/reverse`, query: { ...latLon(point), fl: "*", rows: "1" } }),
    read: readerFor(),
    match,
  },
};
