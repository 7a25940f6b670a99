import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { gzipSync } from "node:zlib";
import { zipSync } from "fflate";
import { tileOf } from "../../dist/geocode/local/format.js";
import { STREET_KEYS_VERSION } from "../../dist/geocode/local/street-key.js";
import { assertEnds } from "../support/assertions.js";
import { folder, ROOT, until } from "../support/cli.js";
import { build, pbf } from "./index-support.js";

const table = (...rows) => `number,street,city,lat,lng\n${rows.join("\n")}\n`;
const ONE_HOUSE = table("7,Larch Row,Quillbrook,44.51,-72.21");
const FIXTURE = join(ROOT, "fixtures/stores/index-v1/quillbrook.db");
/** Each street's houses lie far apart in the file. */
const scattered = (streets, houses) =>
  table(
    Array.from(
      { length: streets * houses },
      (_, at) => `${houses - Math.floor(at / streets)},Road ${at % streets},Quillbrook,44.51,-72.21`,
    ).join("\n"),
  );

describe("an index", { concurrency: 2 }, () => {
  test("joins spellings and units, and keeps equal numbers that lie far apart", async () => {
    const { addresses, areas, all, place } = await build({
      "a.csv": table(
        "12,MILL RD,QUILLBROOK,44.5100,-72.21",
        "2 A,MILL RD,QUILLBROOK,44.51,-72.21",
        "5,Larch Row,Quillbrook,44.51,-72.21",
      ),
      "b.csv": table(
        "12,Mill Road,Quillbrook,44.5102,-72.21",
        "12,Mill Road,Quillbrook,44.535,-72.21",
        "2a,Mill Road,quillbrook,44.51,-72.21",
      ),
    });
    assert.deepEqual(addresses, ["US||Quillbrook|: Larch Row 5", "US||Quillbrook|: Mill Road 2 A,12,12"]);
    const [{ streets, street_keys, first_street }] = areas;
    assert.deepEqual(
      streets[1].houses.map(({ lat }) => lat),
      [44.51, 44.5101, 44.535],
    );
    assert.deepEqual([street_keys.split("\n").length, first_street], [2, streets[0].id]);
    assert.deepEqual(all(`SELECT street FROM tiles WHERE tile = ${tileOf(streets[1].houses[2])}`), [
      { street: streets[1].id },
    ]);
    assert.equal(
      all("SELECT value FROM meta WHERE name = 'street_keys_version'")[0].value,
      String(STREET_KEYS_VERSION),
    );
    // These bytes are 2 in a file that needs a write-ahead log.
    assert.deepEqual([...place.bytes("out.db").subarray(18, 20)], [1, 1]);
    assert.deepEqual(readdirSync(place.cwd), ["a.csv", "b.csv", "out.db"]);
  });

  test("is whole when its points are sorted on disk", async () => {
    const { areas } = await build({ "many.csv": scattered(70_000, 4) }, ["--country", "US"]);
    assert.equal(areas[0].streets.length, 70_000);
    assert.ok(areas[0].streets.every(({ houses }) => houses.map(({ label }) => label).join() === "1,2,3,4"));
  });

  test("counts what it skips, by reason", async () => {
    const rows = [
      "0,Larch Row,Q,44.51,-72.21",
      "s/n,Larch Row,Q,44.51,-72.21",
      "1,,Q,44.51,-72.21",
      "2,Larch Row,Q,,",
      "3,Larch Row,Q,0,0",
      "4,Larch Row,Q,444,-72.21",
      "5,Larch,Row,Q,44.51,-72.21",
    ];
    const { place, stderr } = await build({ "a.csv": `${ONE_HOUSE}${rows.join("\n")}\n` });
    const { stdout } = await place.run(["index", "--info", "out.db"]);
    for (const reason of [
      "2 with no coordinates",
      "1 with the number 0",
      "1 with no house number",
      "1 with no street",
      "1 with coordinates out of range",
      "1 that could not be read",
    ])
      assert.ok(stderr.includes(reason) && stdout.includes(reason), `${reason}\n${stderr}`);
    assert.match(stderr, /a.csv, line 9/);
  });

  test("takes a missing town from nearby points, and else from the gazetteer", async () => {
    const { addresses, stderr } = await build({
      "a.csv": table("9,Larch Row,,44.5001,-72.21", "1,Elm Way,,44.26,-72.575"),
      "b.csv": table("7,Larch Row,Quillbrook,44.4999,-72.21"),
    });
    assert.deepEqual(addresses, ["US||Montpelier|: Elm Way 1", "US||Quillbrook|: Larch Row 7,9"]);
    assert.match(stderr, /1 point with no town took the gazetteer's nearest town.*--city/);
  });

  test("has no country where a border is near", async () => {
    assert.equal((await build({ "a.csv": table("1,Federweg,Federbach,48.575,7.81") })).areas[0].country, "");
  });

  test("of the first release is still described by --info", async () => {
    const result = await folder().run(["index", "--info", FIXTURE]);
    assertEnds(result, 0);
    assert.match(
      result.stdout,
      /streets: +4\nhouses: +40\n\nsource: +quillbrook.csv\nlayout: +OpenAddresses\nmodified: +\d{4}-\d\d-\d\d\ncredit: +Invented/,
    );
  });
});

describe("a build that fails says why, and leaves the older index alone", { concurrency: 2 }, () => {
  const cut = (bytes) => bytes.subarray(0, -12);
  const nodes = [
    { id: 2, lat: 44.5, lng: -72.2 },
    { id: 1, lat: 44.5, lng: -72.2 },
  ];
  const ways = [{ refs: [1, 2], tags: { housenumber: "1", street: "Larch Row" } }];
  const CASES = {
    "projected coordinates": [
      "a.csv",
      table("7,Larch Row,Q,4928000,721000"),
      /a.csv, line 2: .* look projected.*EPSG:4326/,
    ],
    "a longitude as the latitude": ["a.csv", table("7,Larch Row,Q,-122.3,47.6"), /line 2: .* look swapped.*--lat/],
    "swapped points that fall at sea": [
      "a.csv",
      table("7,Rue des Plumes,Q,2.33,48.86"),
      /look swapped/,
      ["--country", "FR"],
    ],
    "no street": ["a.csv", "id,kind,lat,lng\n1,barn,44.5,-72.2\n", /no column of streets.*--street.*"kind"/],
    "no number": ["a.csv", "street,lat,lng\nLarch Row,44.5,-72.2\n", /no column of house numbers.*--number/],
    "no coordinates": ["a.csv", "number,street\n7,Larch Row\n", /no coordinates.*--lat and --lng/],
    "no usable row": ["a.csv", table("0,Larch Row,Q,44.5,-72.2"), /no index was written/],
    "a misspelt column": ["a.csv", ONE_HOUSE, /--street: there is no column "stret"/, ["--street", "{stret}"]],
    "an unknown country": ["a.csv", ONE_HOUSE, /"Atlantis" is no country/, ["--country", "Atlantis"]],
    "a cut gzip": ["a.csv.gz", cut(gzipSync(ONE_HOUSE)), /a.csv.gz: .*cut short.*get the file again/],
    "a cut zip": ["a.zip", cut(zipSync({ "a.csv": Buffer.from(ONE_HOUSE) })), /a.zip: .*cut short.*get the file again/],
    "a zip with no table": ["a.zip", zipSync({ "a.shp": Buffer.from("x") }), /a.zip holds no CSV/],
    "a cut .pbf": ["a.pbf", cut(pbf({ nodes })), /a.pbf, byte \d+: .*cut short.*get the file again/],
    "an unsorted .pbf": ["a.pbf", pbf({ nodes, ways }), /not in order.*osmium sort/],
    "a full disk": ["a.csv", scattered(3000, 2), /cannot write out.db: the disk is full/, [], 'ulimit -f 100; "$@"'],
  };
  const assertUntouched = (place, ...inputs) =>
    assert.deepEqual([readdirSync(place.cwd), place.read("out.db")], [[...inputs, "out.db"], "older"]);

  for (const [name, [file, content, pattern, flags = [], shell]] of Object.entries(CASES)) {
    test(`for ${name}`, async () => {
      const place = folder({ [file]: content, "out.db": "older" });
      assertEnds(await place.run(["index", file, "-o", "out.db", ...flags], { shell }), 2, pattern);
      assertUntouched(place, file);
    });
  }

  test("for SIGINT", async () => {
    const place = folder({ "out.db": "older" });
    const { child, done } = place.start(["index", "-", "-o", "out.db"]);
    child.stdin.write(ONE_HOUSE);
    await until(() => readdirSync(place.cwd).includes("out.db.partial"));
    child.kill("SIGINT");
    assertEnds(await done, 130, /interrupted by SIGINT/);
    assertUntouched(place);
  });

  test("for an output that is an input, or no file", async () => {
    const place = folder({ "out.db": "older" });
    assertEnds(await place.run(["index", "out.db", "-o", "./out.db"]), 2, /would write over its input/);
    assertEnds(await place.run(["index", "out.db"]), 2, /name it with -o/);
    assertUntouched(place);
  });
});

test("--info refuses a file that is no index, is damaged or is newer", async () => {
  const newer = readFileSync(FIXTURE);
  newer.writeUInt32BE(99, 60);
  const place = folder({ "a.csv": ONE_HOUSE, "cut.db": readFileSync(FIXTURE).subarray(0, 6000), "newer.db": newer });
  const expected = {
    "a.csv": /not an address index/,
    "cut.db": /build it again/,
    "newer.db": /format 99/,
    "none.db": /no such file/,
  };
  for (const [file, pattern] of Object.entries(expected))
    assertEnds(await place.run(["index", "--info", file]), 2, pattern);
});
