import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { gzipSync } from "node:zlib";
import { zipSync } from "fflate";
import { parquetWriteBuffer } from "hyparquet-writer";
import { tileOf } from "../../dist/geocode/local/format.js";
import { build, pbf } from "./index-support.js";

const OPEN_ADDRESSES = `LON,LAT,NUMBER,STREET,UNIT,CITY,DISTRICT,REGION,POSTCODE,ID,HASH
-72.21,44.51,7,Larch Row,,Quillbrook,,VT,05999,1,\n`;
const LARCH_ROW = ["US|VT|Quillbrook|05999: Larch Row 7"];
const feature = (properties, coordinates, type = "Point") =>
  JSON.stringify({ type: "Feature", properties, geometry: { type, coordinates } });
const positionOf = ({ areas }, at = 0) => [areas[0].streets[0].houses[at].lat, areas[0].streets[0].houses[at].lng];

describe("a register is known with no flags", { concurrency: 2 }, () => {
  test("OpenAddresses' GeoJSON lines, gzipped", async () => {
    const properties = {
      number: "7",
      street: "Larch Row ",
      unit: "",
      city: "Quillbrook",
      district: "",
      region: "VT",
      postcode: "05999",
    };
    const built = await build({ "a.geojson.gz": gzipSync(`${feature(properties, [-72.21, 44.51])}\n`.repeat(2)) });
    assert.deepEqual([built.addresses, positionOf(built)], [LARCH_ROW, [44.51, -72.21]]);
  });

  test("a zip of CSV files among other files", async () => {
    const files = {
      "README.txt": "Hello",
      "summary/us/vt/a-summary.csv": "count,lon,lat,area\n1,-72.2,44.5,x\n",
      "us/vt/a.csv": OPEN_ADDRESSES,
      "us/vt/a.vrt": "<xml/>",
      "us/vt/b.csv.gz": gzipSync(OPEN_ADDRESSES.replace(",7,", ",9,")),
      "us/vt/counts.csv": "kind,total\nbarn,2\n",
    };
    const zip = zipSync(
      Object.fromEntries(Object.entries(files).map(([name, content]) => [name, Buffer.from(content)])),
    );
    const { addresses, all, stderr } = await build({ "all.zip": zip });
    assert.deepEqual(addresses, [`${LARCH_ROW},9`]);
    assert.deepEqual(
      all("SELECT file FROM sources").map(({ file }) => file),
      ["all.zip/us/vt/a.csv", "all.zip/us/vt/b.csv.gz"],
    );
    assert.match(stderr, /passed over all.zip\/us\/vt\/counts.csv/);
  });

  test("BAN, whose x and y are projected", async () => {
    const { addresses, areas, stderr } = await build({
      "ban.csv": `numero;rep;nom_voie;code_postal;nom_commune;nom_ancienne_commune;x;y;lon;lat;libelle_acheminement
3;bis;Rue des Plumes;75001;Paris 1er Arrondissement;Vieuxbourg;650852.9;6862571.2;2.33;48.86;PARIS
99999;;Rue des Plumes;75001;Paris 1er Arrondissement;;650852.9;6862571.2;2.33;48.86;PARIS\n`,
    });
    assert.deepEqual(addresses, ["FR||Paris|75001: Rue des Plumes 3 bis"]);
    assert.deepEqual(areas[0].names, ["p:75001", "t:paris", "t:paris1erarrondissement", "t:vieuxbourg"]);
    assert.match(stderr, /skipped 1 with the number 0 or a placeholder/);
  });

  test("NAD, with a postal and a legal town", async () => {
    const { addresses, areas } = await build({
      "NAD.txt": `AddNo_Full,StNam_Full,Inc_Muni,Post_City,State,Zip_Code,Longitude,Latitude
7,Larch Row,Inkwell Town,Quillbrook,VT,5999,-72.21,44.51
9,Larch Row,Town of Quillbrook,Not stated,VT,05999,-72.21,44.51
11,Larch Row,Unincorporated,Quillbrook,VT,05999-1234,-72.21,44.51\n`,
    });
    assert.deepEqual(addresses, [`${LARCH_ROW},9,11`]);
    assert.deepEqual(areas[0].names, ["p:05999", "t:inkwell", "t:inkwelltown", "t:quillbrook", "t:townofquillbrook"]);
  });

  test("Overture's Parquet", async () => {
    const point = Buffer.from([1, 1, 0, 0, 0, ...Buffer.from(new Float64Array([-72.21, 44.51]).buffer)]);
    const texts = { country: "US", postcode: "05999", street: "Larch Row", number: "7" };
    const columnData = [
      { name: "geometry", data: [point], type: "BYTE_ARRAY" },
      { name: "address_levels", data: [[{ value: "VT" }, { value: "Quillbrook" }]], type: "JSON" },
      ...Object.entries(texts).map(([name, text]) => ({ name, data: [text], type: "STRING" })),
    ];
    const built = await build({ "part.parquet": Buffer.from(parquetWriteBuffer({ columnData })) });
    assert.deepEqual([built.addresses, positionOf(built)], [LARCH_ROW, [44.51, -72.21]]);
  });

  test("OpenStreetMap's nodes and ways", async () => {
    const street = { street: "Larch Row", city: "Quillbrook" };
    const corners = [
      [0, 0],
      [0, 2],
      [2, 2],
      [2, 0],
    ].map(([up, east], at) => ({ id: 9e9 + at, lat: 44.51 + up / 1e4, lng: -72.21 + east / 1e4 }));
    const built = await build({
      "town.osm.pbf": pbf({
        nodes: [
          { id: 5, lat: 44.511, lng: -72.21, tags: { ...street, housenumber: "3;5" } },
          { id: 6, lat: 44.512, lng: -72.21, tags: { place: "The Green", housenumber: "2, 4a" } },
          ...corners,
        ],
        ways: [
          { refs: [...corners, corners[0]].map(({ id }) => id), tags: { ...street, housenumber: "1" } },
          { refs: [77, 78], tags: { ...street, housenumber: "8" } },
        ],
        relations: [{ tags: { ...street, housenumber: "10" } }],
        takenAt: Date.parse("2020-02-03"),
      }),
    });
    assert.deepEqual(built.addresses, ["US||Quillbrook|: Larch Row 1,3,5", "US||Quillbrook|: The Green 2,4a"]);
    assert.deepEqual(positionOf(built), [44.5101, -72.2099]);
    const [{ modified, credit, skipped }] = built.all("SELECT * FROM sources");
    assert.deepEqual([modified, JSON.parse(skipped)], ["2020-02-03", { "with no coordinates": 1, "on relations": 1 }]);
    assert.match(credit, /OpenStreetMap contributors/);
  });

  test("GeoNames' postcodes, as areas with no streets", async () => {
    const lines = [
      'DE\t01999\t"Federbach" Ost\tSachsen\tSN\t\t\t\t\t51.2\t14.1\t4',
      "NA\t99999\tQuillpan\t\t\t\t\t\t\t-22.5\t17.1\t",
    ];
    const { areas, all } = await build({ "DE.txt": `${lines.join("\n")}\n` });
    assert.deepEqual(
      areas.map(({ place, lat, street_keys }) => [place, lat, street_keys]),
      [
        ['DE|Sachsen|"Federbach" Ost|01999', 51.2, ""],
        ["NA||Quillpan|99999", -22.5, ""],
      ],
    );
    assert.equal(all("SELECT tile FROM tiles WHERE street = -1")[0].tile, tileOf(areas[0]));
  });
});

describe("any other table", { concurrency: 2 }, () => {
  test("takes templates, plain text and named coordinates", async () => {
    const flags = [
      "--street",
      "{a} {b} {c}",
      "--number",
      "{d}{e}",
      "--city",
      "Quillbrook",
      "--state",
      "VT",
      "--country",
      "usa",
      "--lat",
      "f",
      "--lng",
      "g",
    ];
    const { addresses } = await build({ "t.csv": "a,b,c,d,e,f,g,zip\n,Larch,Row,007,,44.51,-72.21,05999\n" }, flags);
    assert.deepEqual(addresses, LARCH_ROW);
  });

  test("is read by its headers, with decimal commas", async () => {
    const built = await build({
      "t.csv": "Straße;Hausnummer;PLZ;Ort;Breitengrad;Längengrad\nFederweg;4;34999;Federbach;51,2;9,5\n",
    });
    assert.deepEqual([built.addresses, positionOf(built)], [["DE||Federbach|34999: Federweg 4"], [51.2, 9.5]]);
  });

  test("may hold the number in the street, and the point in WKT", async () => {
    const built = await build({
      "t.csv": "address,city,state,zip,wkt\n7 Larch Row,Quillbrook,VT,05999,POINT (-72.21 44.51)\n",
    });
    assert.deepEqual([built.addresses, positionOf(built)], [LARCH_ROW, [44.51, -72.21]]);
  });

  test("gives an outline's middle, and prefers it to a projected x and y", async () => {
    const ring = [
      [9.5, 51.2],
      [9.5002, 51.2],
      [9.5002, 51.2002],
      [9.5, 51.2002],
      [9.5, 51.2],
    ];
    const house = feature(
      { street: "Federweg", housenumber: 4, city: "Federbach", x: 362105, y: 5710920 },
      [ring],
      "Polygon",
    );
    assert.deepEqual(
      positionOf(await build({ "t.geojson": `{"type":"FeatureCollection","features":[${house}]}` })),
      [51.2001, 9.5001],
    );
  });
});
