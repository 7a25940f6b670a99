import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { findPlace } from "../../dist/geocode/gazetteer/index.js";

const fromText = (text, country) => findPlace({ text, parts: {}, country });
const fromCells = (parts, country) => findPlace({ text: Object.values(parts).join(", "), parts, country });
const townOf = (place) => place && `${place.city} ${place.country_code}`;

/** Each behaviour lists addresses and the town and country they are in. */
const TOWNS = {
  "a bare name is its famous bearer": { Paris: "Paris FR", Munich: "Munich DE", "New York": "New York City US" },
  "a state or country picks among namesakes": {
    "Paris, TX": "Paris US",
    "London Ontario": "London CA",
    "Perth WA 6000": "Perth AU",
    "Valencia, España": "Valencia ES",
    "Perth, Scotland": "Perth GB",
  },
  "a name shared by a state and a country is read to fit": {
    "Atlanta, Georgia": "Atlanta US",
    "Tbilisi, Georgia": "Tbilisi GE",
    "Dover, DE": "Dover US",
    "Berlin, DE": "Berlin DE",
    "Santa Fe, New Mexico": "Santa Fe US",
  },
  "case, accents and abbreviations do not matter": {
    MUENCHEN: "Munich DE",
    "sao paulo": "São Paulo BR",
    "Saint Louis Missouri": "St. Louis US",
    "Ft. Worth, Texas": "Fort Worth US",
  },
  "addresses are read in their country's order": {
    "10 Downing Street, London SW1A 2AA": "London GB",
    "10 rue de Rivoli 75001 PARIS CEDEX 01": "Paris FR",
    "Damrak 1, 1012 LG Amsterdam": "Amsterdam NL",
    "Via Verdi 3, 22100 Como CO": "Como IT",
    "Av. Reforma 222, 06600 Ciudad de México, CDMX": "Mexico City MX",
    "12 MG Road, Bengaluru, Karnataka 560001": "Bengaluru IN",
    北京市朝阳区建国路1号: "Beijing CN",
    "12 Main St St Paul MN": "Saint Paul US",
  },
  "a street named after a town is passed over": {
    "London Road, Brighton, UK": "Brighton GB",
    "12 Washington Street Boston MA": "Boston US",
    "3 rue de Lyon, Marseille": "Marseille FR",
  },
  "a town may have a street word or brackets in its name": {
    "Federal Way, WA": "Federal Way US",
    "Hartford CT USA": "Hartford US",
    "Frankfurt (Oder)": "Frankfurt (Oder) DE",
  },
  "an article at the end of a name is moved back, unless it is a state": {
    "Rinconada (La), Sevilla": "La Rinconada ES",
    "HAVRE (LE)": "Le Havre FR",
    "Hague, The": "The Hague NL",
    "Spezia, La": "La Spezia IT",
    "Monroe (LA)": "Monroe US",
    "Florence, AL": "Florence US",
  },
  "a province's code is read in its own country": {
    "Roma, RM": "Rome IT",
    "Firenze, FI": "Florence IT",
    "Via Felci 1 38052, Caldonazzo, TN": "Caldonazzo IT",
    "Calle Helecho 1, Córdoba, Córdoba, 14006": "Córdoba ES",
    "Milan, MI": "Milan US",
    "Krasnodar, KDA, Russia": "Krasnodar RU",
    "Gresik, Jawa Timur": "Gresik ID",
  },
  "a postcode's letters are no place, and its form rules countries out": {
    "Varenstraat 1, 9471 SH Zuidlaren": "Zuidlaren NL",
    "Varenstraat 1, 1861 KS Bergen": "Bergen NL",
    "Albany 6330 WA": "Albany AU",
    "Liverpool, 2170": "Liverpool AU",
    "Córdoba, 14006": "Córdoba ES",
    "97400 Saint-Denis": "Saint-Denis RE",
  },
  "a hyphen may join a city to its district or state": {
    "20095 Hamburg-Xyzzy": "Hamburg DE",
    "Campinas-SP": "Campinas BR",
  },
  "a town is found in its country's script": {
    "ул. Ленина 1, г. Суздаль": "Suzdal’ RU",
    "강원도 속초시 중앙로 1": "Sokcho KR",
  },
  "a foreign postcode is no ZIP code": { "Unter den Linden 1, 10117 Berlin": "Berlin DE", "28013 Madrid": "Madrid ES" },
};

for (const [behaviour, cases] of Object.entries(TOWNS)) {
  test(behaviour, () => {
    for (const [text, town] of Object.entries(cases)) assert.equal(townOf(fromText(text)), town, text);
  });
}

const NO_MATCH = {
  junk: ["asdf qwerty", "N/A", "unknown", "???", "PO Box 12345"],
  "a street alone": ["1 Alder Way", "12 Washington Street", "London Road", "Via Roma 10", "Calle Benito Juárez 12"],
  "an unknown town in a known area": ["Xyzzyville, Washington", "Xyzzyville, TX", "Xyzzyville, France"],
  "a street word": ["12 Fern Rd", "12 Mill Rd, Xyzzyville", "18400 Van Xyzzy St", "rue Saint Joseph"],
  "an article": ["1 rue Haute, 35320, La Xyzzy", "1 Calle Helecho, Xyzzy (La)"],
  "a part of a hyphenated name": [
    "1 rue Haute, Xyzzy-Saint-Pierre, 1150",
    "35680, Piré-Xyzzy",
    "1 rue Haute, Xyzzy-lès-Nancy",
  ],
  "a street named after a town, before an unknown town": ["San Martín 1078, Xyzzyville, Santa Fe"],
  "five digits before an unknown town": ["Via Felci 1 38034, Xyzzy, TN"],
  "a town in the wrong country": ["Paris, Germany"],
  "five digits with no sign of the US": ["10115", "Hauptstr. 5, 10115 Xyzdorf"],
};

for (const [kind, texts] of Object.entries(NO_MATCH)) {
  test(`${kind} is no match`, () => {
    for (const text of texts) assert.equal(fromText(text), undefined, text);
  });
}

test("a ZIP code that agrees with its town fills every field", () => {
  const { lat, lng, ...fields } = fromText("233 S Wacker Dr, Chicago, IL 60606-6306");
  assert.ok(Math.abs(lat - 41.88) < 0.02 && Math.abs(lng + 87.64) < 0.02);
  assert.deepEqual(fields, {
    precision: "postcode",
    confidence: 0.95,
    formatted: "Chicago, Illinois 60606, United States",
    city: "Chicago",
    county: "Cook County",
    state: "Illinois",
    postcode: "60606",
    country: "United States",
    country_code: "US",
    place_id: "zip:60606",
  });
});

test("a ZIP code gets its leading zero back", () => {
  assert.equal(fromText("Boston MA 2108").postcode, "02108");
  assert.equal(fromCells({ postcode: "2108" }, "US").postcode, "02108");
});

test("a town and state overrule a distant ZIP code, as a partial match", () => {
  const { city, precision, partial, postcode } = fromText("Austin, TX 10001");
  assert.deepEqual([city, precision, partial, postcode], ["Austin", "locality", true, undefined]);
});

test("a ZIP code places a misspelt town", () => {
  assert.equal(fromCells({ city: "Seatle", state: "Washington", postcode: "98101" }).city, "Seattle");
});

test("British, Canadian and French postcodes pick among namesakes", () => {
  assert.equal(fromText("Newport PO30 1AA").county, "Isle of Wight");
  assert.equal(fromText("Windsor B0N 2T0").state, "Nova Scotia");
  assert.equal(townOf(fromText("93200 Saint-Denis", "FR")), "Saint-Denis FR");
});

test("a British postcode alone is placed only where its area is one city", () => {
  const { city, precision, partial } = fromText("M1 1AE");
  assert.deepEqual([city, precision, partial], ["Manchester", "locality", true]);
  assert.equal(fromText("IV27 4HW"), undefined);
});

test("an Australian postcode rules out the other states, and Toronto's postcodes place an unknown district", () => {
  assert.equal(fromCells({ city: "Richmond", postcode: "2753" }, "AU").state, "New South Wales");
  assert.equal(fromText("1 Fern St, Xyzzy M2K 1E1").city, "Toronto");
});

test("a country cell is an ISO code before it is a name", () => {
  const cities = { MY: "Kuala Lumpur", BI: "Bujumbura", NGA: "Lagos", ao: "Luanda", UK: "Leeds", Україна: "Lviv" };
  const found = Object.entries(cities).map(([country, city]) => fromCells({ city, country })?.country_code);
  assert.deepEqual(found, ["MY", "BI", "NG", "AO", "GB", "UA"]);
  assert.equal(fromCells({ city: "Xyzzyville", postcode: "40460", country: "MY" }), undefined);
});

test("the town's cell outranks a suburb's, which serves where the town is blank", () => {
  assert.equal(townOf(fromCells({ suburb: "Rotherham", city: "Christchurch" })), "Christchurch NZ");
  assert.equal(townOf(fromCells({ suburb: "Dubbo" })), "Dubbo AU");
});

test("a street cell that repeats the town and goes on to its state is believed", () => {
  assert.equal(fromCells({ street: "1 Fern St, Athens, GA", city: "Athens" }).state, "Georgia");
});

test("an area is the answer when nothing finer is named", () => {
  const answers = ["Texas", "England", "Orange County, CA", "Deutschland"].map((text) => fromText(text));
  assert.deepEqual(
    answers.map(({ precision, formatted }) => [precision, formatted]),
    [
      ["region", "Texas, United States"],
      ["region", "England, United Kingdom"],
      ["region", "Orange County, California, United States"],
      ["country", "Germany"],
    ],
  );
});

test("a cell's role decides between a town and a state", () => {
  assert.equal(fromCells({ city: "Washington" }).precision, "locality");
  assert.equal(fromCells({ state: "Washington" }).precision, "region");
  assert.equal(fromCells({ city: "Xyzzyville", state: "New York" }), undefined);
});

test("a street cell may hold the whole address, and cells with no role still count", () => {
  assert.equal(fromCells({ street: "1 Main St, Portland, Maine" }).state, "Maine");
  assert.equal(
    findPlace({ text: "1 Main St, Portland, ME", parts: { street: "1 Main St", state: "ME" } }).state,
    "Maine",
  );
});

test("the given country limits the search, territories included, unless a cell names another", () => {
  assert.equal(townOf(fromText("Paris", "US")), "Paris US");
  assert.equal(townOf(fromText("Cayenne", "FR")), "Cayenne GF");
  assert.equal(townOf(fromCells({ city: "Paris", country: "France" }, "US")), "Paris FR");
  assert.equal(fromText("10115", "DE"), undefined);
});

test("any text gives no match or a point on the globe", () => {
  const piece = fc.oneof(
    fc.string({ unit: "binary" }),
    fc.constantFrom("St", "Paris", "CA", "10001", ",", "(", "M1 1AE"),
  );
  fc.assert(
    fc.property(fc.array(piece), (pieces) => {
      const place = fromText(pieces.join(" "));
      assert.ok(!place || (Math.abs(place.lat) <= 90 && Math.abs(place.lng) <= 180 && place.formatted));
    }),
  );
});
