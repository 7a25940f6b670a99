// The local provider, on invented registers.
import assert from "node:assert/strict";
import { copyFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { before, describe, test } from "node:test";
import fc from "fast-check";
import Sqlite from "libsql";
import { packHouses, unpackHouses } from "../../dist/geocode/local/houses.js";
import { geocode } from "../../dist/index.js";
import { assertEnds } from "../support/assertions.js";
import { column, csvRows, folder, ROOT } from "../support/cli.js";
import { google } from "../support/server.js";

const QUILLBROOK = join(ROOT, "fixtures/stores/index-v1/quillbrook.db");
const LOCAL = ["--provider", "local", "--index", QUILLBROOK];

/** Country, state, town, postcode, a point, and then streets with their numbers. Houses lie 11 m apart for each step in number. */
const TOWNS = [
  [
    "US",
    "VT",
    "Burlington",
    "05401",
    44.48,
    -73.21,
    "Fern Street: 1 3 9 | N Moss Ave: 5 | S Moss Ave: 5 | Oak Ln: 2 | Wren La: 4",
  ],
  [
    "US",
    "VT",
    "Stowe",
    "05672",
    44.47,
    -72.69,
    "Fern Street: 1 | VT Route 100: 20 40 | Long Hollow Road: 2 200 | 3rd St: 7 7A 9-13",
  ],
  [
    "FR",
    "",
    "Avignon",
    "84000",
    43.95,
    4.81,
    "Rue de l'Église: 2 2bis | Avenue du Général Fougère: 8 | Rue du 8 Mai 1945: 3",
  ],
  ["DE", "", "Neustadt", "31535", 52.5, 9.46, "Farnstraße: 4 4a | Mühlenweg: 7 | Graf-Moos-Platz: 1"],
  ["ES", "", "Córdoba", "14006", 37.89, -4.78, "Calle de los Helechos: 12 | Avenida del Musgo: 3"],
  ["IT", "PR", "Parma", "43121", 44.8, 10.33, "Via delle Felci: 12 | Piazza Giuseppe Muschio: 5"],
  ["PT", "", "Braga", "4700-001", 41.55, -8.42, "Rua dos Fetos: 6 | Praça São Musgo: 2"],
  ["NL", "", "Assen", "9401 AB", 52.99, 6.56, "Varenstraat: 10 10-2 | Burgemeester Moslaan: 1"],
  ["SE", "", "Umeå", "903 25", 63.83, 20.26, "Ormbunksgatan: 5 | Mossvägen: 8"],
  ["DK", "", "Århus", "8000", 56.16, 10.2, "Bregnevej: 3"],
  ["NO", "", "Tromsø", "9008", 69.65, 18.96, "Bregneveien: 2"],
  ["FI", "", "Oulu", "90100", 65.01, 25.47, "Saniaiskatu: 14"],
];

const REGISTER = TOWNS.flatMap(([country, state, town, postcode, lat, lng, streets]) =>
  streets.split(" | ").flatMap((entry, at) => {
    const [street, labels] = entry.split(": ");
    const row = (label) => [
      label,
      street,
      town,
      state,
      postcode,
      country,
      lat + Number.parseInt(label, 10) / 1e4,
      lng + at / 100,
    ];
    return labels.split(" ").map((label) => row(label).join());
  }),
);
const POSTCODES = [
  "DE\t04109\tLeipzig\tSachsen\tSN\t\t\t\t\t51.34\t12.37\t4",
  "GB\tLS1\tLeeds\tEngland\tENG\t\t\t\t\t53.8\t-1.55\t4",
];

const place = folder({
  "all.csv": `number,street,city,state,postcode,country,lat,lng\n${REGISTER.join("\n")}\n`,
  "codes.txt": `${POSTCODES.join("\n")}\n`,
});

before(async () => {
  assertEnds(await place.run(["index", "all.csv", "-o", "all.db"]), 0);
  assertEnds(await place.run(["index", "codes.txt", "-o", "codes.db"]), 0);
});

/** Each answer as its number, street and town, and its precision if that is not `rooftop`. */
async function answers(rows, flags = ["--provider", "local", "--index", "all.db"]) {
  const input = rows.map((row) => JSON.stringify(typeof row === "string" ? { address: row } : row)).join("\n");
  const result = await place.run(
    ["geocode", ...flags, "--to", "csv", "--fields", "precision,house_number,street,city"],
    { input },
  );
  assertEnds(result, 0);
  return result.rows.map(({ geo_house_number, geo_street, geo_city, geo_precision }) =>
    [geo_house_number, geo_street, geo_city, geo_precision === "rooftop" ? "" : geo_precision]
      .filter(Boolean)
      .join(" "),
  );
}

async function assertAnswers(cases, flags) {
  const found = await answers(Object.keys(cases), flags);
  assert.deepEqual(Object.fromEntries(Object.keys(cases).map((address, at) => [address, found[at]])), cases);
}

describe("local", { concurrency: 3 }, () => {
  test("reads each language's abbreviations, accents and order", () =>
    assertAnswers({
      "3 FERN ST, BURLINGTON, VT 05401": "3 Fern Street Burlington",
      "1 Fern St Stowe VT": "1 Fern Street Stowe",
      "5 North Moss Avenue Apt 2 Burlington Vermont 05401-1234": "5 N Moss Ave Burlington",
      "5 Moss Ave S, Burlington": "5 S Moss Ave Burlington",
      "4 Wren Lane, Burlington": "4 Wren La Burlington",
      "20 VT Rte 100, Stowe": "20 VT Route 100 Stowe",
      "20 RTE. 100 STOWE VT": "20 VT Route 100 Stowe",
      "40 VT-100, Stowe": "40 VT Route 100 Stowe",
      "40 Vermont Highway 100 Moscow VT 05672": "40 VT Route 100 Stowe",
      "2 Long Hollow Rd, Morrisville, VT 05672": "2 Long Hollow Road Stowe",
      "P.zza G. Muschio 5, Parma": "5 Piazza Giuseppe Muschio Parma",
      "7 Third Street, 05672": "7 3rd St Stowe",
      "2 bis r. de l eglise 84000 AVIGNON": "2bis Rue de l'Église Avignon",
      "8, av Gal Fougere, Bât. C, 84911 Avignon Cedex 9, France": "8 Avenue du Général Fougère Avignon",
      "3 rue du huit mai 1945, Avignon": "3 Rue du 8 Mai 1945 Avignon",
      "Farnstr.4a, D-31535 Neustadt": "4a Farnstraße Neustadt",
      "Neustadt, Muehlen Weg 7": "7 Mühlenweg Neustadt",
      "C/ Helechos, nº 12, 3º B, 14006 Cordoba": "12 Calle de los Helechos Córdoba",
      "V. delle Felci 12, 43121 Parma PR": "12 Via delle Felci Parma",
      "R. dos Fetos 6, 4700-001 Braga": "6 Rua dos Fetos Braga",
      "Varenstr. 10-2, 9401AB Assen": "10-2 Varenstraat Assen",
      "Burg. Moslaan 1 9401 AB Assen": "1 Burgemeester Moslaan Assen",
      "Ormbunksg. 5, 903 25 Umea": "5 Ormbunksgatan Umeå",
      "Bregnevej 3, 2. tv, 8000 Århus C": "3 Bregnevej Århus",
      "Bregnevn. 2, 9008 Tromso": "2 Bregneveien Tromsø",
      "Saniaiskatu 14 B 21, 90100 Oulu": "14 Saniaiskatu Oulu",
    }));

  test("finds a number by its range, its neighbours or its street", () =>
    assertAnswers({
      "7B 3rd St, Stowe": "7 3rd St Stowe",
      "11 3rd St, Stowe": "9-13 3rd St Stowe",
      "1-3 Fern St, Burlington": "1 Fern Street Burlington",
      "5 Fern St, Burlington": "5 Fern Street Burlington interpolated",
      "Fern St, Burlington": "Fern Street Burlington street",
      "2 Long Holow Road, Stowe": "2 Long Hollow Road Stowe",
      "8 avenue Fougère, Avignon": "8 Avenue du Général Fougère Avignon",
    }));

  test("prefers no match to a guess", async () => {
    const doubtful = [
      "1 Fern St",
      "1 Fern St, Boston, MA 02108",
      "1 Fern St, Burlington, NC",
      "1 Fern St, Burlington, Canada",
      "1 Fern St, South Burlington, VT",
      "901 Fern St, Burlington",
      "5 Moss Ave, Burlington",
      "5 E Moss Ave, Burlington",
      "2 Oak Rd, Burlington",
      "3 N Fern St, Burlington",
      "20 US Route 100, Stowe",
      "20 VT Route 100B, Stowe",
      "5 Fern St, Colchester, VT 05401",
      "Piazza delle Felci 12, Parma",
      "Ormbunksvägen 5, Umeå",
      "20 VT Route 108, Stowe",
      "100 Long Hollow Road, Stowe",
      "Long Hollow Road, Stowe",
      "2 rue de l'Église, Villeneuve-lès-Avignon",
      "Farnstraße 4, 67433 Neustadt",
      "Alte Farnstraße 4, Neustadt",
      "Farnweg 4, Neustadt",
      "Via delle Felci 12, 43121 Addison TX",
    ];
    await assertAnswers(Object.fromEntries(doubtful.map((address) => [address, ""])));
    assert.deepEqual(
      await answers(["1 Fern St, Burlington"], ["--provider", "local", "--index", "all.db", "--country", "CA"]),
      [""],
    );
  });

  test("takes the parts from their columns", async () => {
    const rows = [
      { street: "1 Fern St", city: "Stowe", zip: "5672", state: "VT" },
      { street: "1 Fern St, Stowe", city: "Boston", zip: "", state: "" },
    ];
    assert.deepEqual(await answers(rows), ["1 Fern Street Stowe", ""]);
  });

  test("gives a postcode's point from a list, and offline the rest", () =>
    assertAnswers(
      {
        "Farnweg 1, 04109 Leipzig": "Leipzig postcode",
        "1 Fern Rd, LS1 4AP": "Leeds postcode",
        "Farnweg 1, Dresden": "Dresden locality",
        "Farnstraße 4, 31535 Neustadt": "4 Farnstraße Neustadt",
      },
      ["--provider", "local,offline", "--index", "codes.db", "--index", "all.db"],
    ));

  test("a foreign address is not placed by a postcode of the same digits", () =>
    assertAnswers({ "1 Fern St Portland ME 04109": "", "04109 Fern Highway, Portland, ME": "" }, [
      "--provider",
      "local",
      "--index",
      "codes.db",
    ]));

  test("says how sure it is, and in a chain only the rest is paid for", async (t) => {
    const server = await google(t);
    const input = "address\n7 Larch Row\n7B Larch Row Quillbrook\n13 Larch Row Quillbrook\n1 Alder Way Exampleton\n";
    const flags = ["--provider", "local,google", "--index", QUILLBROOK, "--base-url", server.url];
    const { rows } = await place.run(["geocode", ...flags, "--fields", "provider,confidence,partial"], { input });
    const seen = rows.slice(0, 3).map((row) => [row.geo_provider, row.geo_confidence, row.geo_partial].join(" "));
    assert.deepEqual(seen, ["local 0.85 true", "local 0.9 true", "local 0.8 false"]);
    assert.deepEqual(server.asked(), ["1 Alder Way Exampleton"]);
  });

  test("reverse gives the nearest house, and nothing far from the index", async () => {
    const { rows } = await place.run(["reverse", ...LOCAL], { input: "lat,lng\n44.51021,-72.20917\n44.6,-72.21\n" });
    assert.deepEqual(column(rows, "geo_formatted"), ["7 Larch Row, Quillbrook, VT 05999, United States", ""]);
  });

  test("shards, the report and the library work with it", async () => {
    const here = folder({
      "in.csv": `address\n${[1, 2, 3, 4, 5, 6].map((n) => `${n} Larch Row Quillbrook\n`).join("")}`,
    });
    for (const n of [1, 2])
      assertEnds(await here.run(["geocode", "in.csv", ...LOCAL, "--shard", `${n}/2`, "-o", `${n}.csv`]), 0);
    assertEnds(await here.run(["merge", "1.csv", "2.csv", "-o", "out.csv"]), 0);
    assert.deepEqual(column(csvRows(here.read("out.csv")), "geo_precision"), Array(6).fill("rooftop"));
    assertEnds(await here.run(["report", "out.csv", "-o", "report.html"]), 0);
    const { value } = await geocode([{ address: "7 Larch Row" }], { provider: "local", index: QUILLBROOK }).next();
    assert.equal(value.geo_lng, -72.20916);
  });

  test("an index whose street keys are of another version is read by its names", async () => {
    copyFileSync(QUILLBROOK, place.path("stale.db"));
    new Sqlite(place.path("stale.db")).exec(
      "UPDATE meta SET value = 0 WHERE name = 'street_keys_version'; UPDATE areas SET street_keys = upper(street_keys)",
    );
    const flags = ["--provider", "local", "--index", "stale.db"];
    assert.deepEqual(await answers(["101 N Main St, Quillbrook"], flags), ["101 North Main Street Quillbrook"]);
  });

  test("a mistake is named, and the index is left as it was", async () => {
    place.write("cut.db", readFileSync(QUILLBROOK).subarray(0, 1500));
    copyFileSync(QUILLBROOK, place.path("own.db"));
    for (const [flags, message] of [
      [["--provider", "local"], /local needs --index/],
      [["--index", "all.db"], /add --provider local/],
      [["--provider", "local", "--index", "absent.db"], /absent\.db/],
      [["--provider", "local", "--index", "all.csv"], /all\.csv is not an address index/],
      [["--provider", "local", "--index", "cut.db"], /cut\.db is damaged.*build it again/],
      [["--provider", "local", "--index", "own.db", "-o", "own.db", "--to", "csv"], /--index/],
    ])
      assertEnds(await place.run(["geocode", ...flags], { input: "address\n7 Larch Row Quillbrook\n" }), 2, message);
    assert.deepEqual(readFileSync(place.path("own.db")), readFileSync(QUILLBROOK));
  });
});

test("houses are unpacked as they were packed", () => {
  const degrees = (most) => fc.integer({ min: -most * 1e6, max: most * 1e6 }).map((units) => units / 1e6);
  const house = fc
    .record({
      number: fc.nat(99_999_999),
      suffix: fc.constantFrom("", "a", " bis", "½"),
      lat: degrees(90),
      lng: degrees(180),
    })
    .map(({ suffix, number, lat, lng }) => ({ number, label: number + suffix, lat, lng }));
  const property = fc.property(fc.array(house), (houses) => {
    houses.sort((a, b) => a.number - b.number);
    assert.deepEqual(unpackHouses(packHouses(houses)), houses);
  });
  fc.assert(property, { seed: 1 });
});
