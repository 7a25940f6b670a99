import { distance } from "fastest-levenshtein";

/** Each line holds words that people use for one thing, in lower case and without punctuation. */
const SYNONYMS = [
  // Fields and columns
  "lng lon long longitude x",
  "lat latitude y",
  "postcode zip zipcode postalcode postal",
  "city town locality municipality",
  "state region province",
  "street road",
  "housenumber number",
  "formatted formattedaddress address label displayname",
  "confidence score",
  "precision accuracy",
  "raw reply response",
  // Options
  "key apikey token accesstoken",
  "keyfile apikeyfile tokenfile",
  "provider geocoder service backend",
  "baseurl url host endpoint server",
  "output out outfile outputfile",
  "to outputformat outformat",
  "format inputformat",
  "delimiter sep separator",
  "keep columns",
  "rate ratelimit qps rps",
  "concurrency workers threads jobs parallel",
  "language lang locale",
  "limit head maxrows",
  "quiet silent",
  "verbose debug",
  "fn function script",
  // Providers
  "nominatim osm openstreetmap",
  "google googlemaps gmaps",
  "arcgis esri",
  "azure bing microsoft",
  "amazon aws",
  "census uscensus",
  "smarty smartystreets",
  "pelias geocodeearth",
  "offline geonames",
];

/** The choice that means the same as `given`, if there is one. */
export function synonymIn(given: string, choices: readonly string[]): string | undefined {
  const plain = (text: string): string => text.toLowerCase().replace(/[\s_.-]/g, "");
  const words = SYNONYMS.map((line) => line.split(" ")).find((line) => line.includes(plain(given))) ?? [];
  return words.flatMap((word) => choices.filter((choice) => plain(choice) === word))[0];
}

function nearestIn(given: string, choices: readonly string[]): string {
  const wanted = given.toLowerCase();
  let best = { choice: "", edits: Math.max(2, Math.floor(wanted.length / 2)) + 1 };
  for (const choice of choices) {
    const edits = distance(wanted, choice.toLowerCase().slice(0, 200));
    if (edits < best.edits) best = { choice, edits };
  }
  return best.choice;
}

/** `; did you mean "x"?` for the choice that is a synonym of `given` or looks most like a slip of it, or a full stop. */
export function didYouMean(given: string, choices: Iterable<string>): string {
  const all = [...choices];
  const choice = synonymIn(given, all) ?? nearestIn(given, all);
  return choice ? `; did you mean "${choice}"?` : ".";
}
