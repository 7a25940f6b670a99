// Finding the address columns from their headers and values. Every row is invented.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import fc from "fast-check";
import { guessAddress } from "../../dist/geocode/query/guess.js";
import { assertEnds } from "../support/assertions.js";
import { column } from "../support/cli.js";
import { run } from "../support/warm.js";

/** Cells are set apart by `|`, and lines by `/ `. */
const csv = (table) => `${table.replaceAll("|", "\t").replaceAll(" / ", "\n")}\n`;
const geocode = (table, ...flags) =>
  run(["geocode", "--delimiter", "tab", "--to", "csv", "--fields", "query", ...flags], { input: csv(table) });

function guessed(names, rows = []) {
  const cellsOf = (name) => rows.map((cells) => cells[names.indexOf(name)]);
  const { parts } = guessAddress(
    names.map((name) => ({ name })),
    "geo_",
    cellsOf,
  );
  return parts.map((part) => part.map(({ name }) => name).join(" ")).join("|");
}

test("with no values to go by, address columns are found by their headers, or not at all", () => {
  const CASES = {
    "id,Address": "Address",
    "zip,State,City,Street Address,County,email_address": "Street Address|City|State|zip",
    "nom,adresse,Code Postal,Commune,Département": "adresse|Commune|Code Postal",
    "Name,Straße,Nr.,PLZ,Ort,Land": "Straße Nr.|Ort|PLZ|Land",
    "Dirección,Código postal,Ciudad,Provincia,País": "Dirección|Ciudad|Provincia|Código postal|País",
    "unit,street_no,street_name,postalCode,city": "street_no street_name|city|postalCode",
    "No,Street,Town": "Street|Town",
    "address_line_1,address_line_2,town_city,post_code": "address_line_1|address_line_2|town_city|post_code",
    "shop_name,shop_address,shop_x,shop_city,owner_city": "shop_address|shop_city",
    "full_address,street,city": "full_address",
    "address,billing_address,billing_city": "address",
    "ip_address,location,city_id": "location",
  };
  for (const [header, expected] of Object.entries(CASES)) assert.equal(guessed(header.split(",")), expected, header);
  for (const header of ["billing_street,billing_city,shipping_street,shipping_city", "id,email address,state", "a,b"])
    assert.throws(() => guessed(header.split(",")), /--address/, header);
});

test("beside an address on one line, just the parts that version 1 sent are sent, so that its answers are found", () => {
  const rows = [
    { line: "Varenstraat 7, 3511 KC Utrecht", street: "Varenstraat", number: "7", town: "Utrecht" },
    { line: "Elzenlaan 28, 2311 AW Leiden", street: "Elzenlaan", number: "28", town: "Leiden" },
  ];
  const CASES = [
    ["adres,miasto", "line,town", "adres"],
    ["address,city", "line,town", "address|city"],
    ["address,address_city", "line,town", "address|address_city"],
    ["address,address_street,address_nr,address_city", "line,street,number,town", "address"],
    ["address,utca,hazszam,varos", "line,street,number,town", "address"],
    ["address,street,number,miasto", "line,street,number,town", "address"],
    ["address,street,number,city", "line,street,number,town", "street number|city"],
    ["address,miasto", "street,town", "address|miasto"],
  ];
  for (const [header, held, expected] of CASES) {
    const cells = rows.map((row) => held.split(",").map((part) => row[part]));
    assert.equal(guessed(header.split(","), cells), expected, header);
  }
});

test("other columns, wherever they stand, do not change the address", () => {
  const address = { street: "12 Fern St", city: "Austin", state: "TX", zip: "78701" };
  const others = {
    name: "Oak Street Bakery",
    surname: "Lincoln",
    capacity: "120",
    ethnicity: "Other",
    real_estate: "Yes",
    report: "No",
    "e-mail address": "a@example.org",
    city_id: "77",
    revenue: "52000",
    ok: "OK",
    neighborhood: "Xyzzy Hills",
    unit: "4B",
    county: "Travis",
    owner_city: "Dallas",
  };
  const names = fc
    .subarray(Object.keys(others))
    .map((extra) => [...Object.keys(address), ...extra])
    .chain((all) => fc.shuffledSubarray(all, { minLength: all.length }));
  const property = fc.property(names, (header) => {
    const row = header.map((name) => address[name] ?? others[name]);
    assert.equal(guessed(header, [row, row]), "street|city|state|zip");
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

describe("the whole address is sent, and the printed flag sends the same", { concurrency: 3 }, () => {
  const CASES = {
    "a split US street": [
      "house_number|house_number_suffix|pre_dir|street_name|street_type|post_dir|city / 43|1/2|N|Fern|Ave|SW|Austin",
      "43 1/2 N Fern Ave SW, Austin",
    ],
    "the same in the order of the alphabet": [
      "city|dir|number|street|suffix / Austin|N|43|Fern|Ave",
      "43 N Fern Ave, Austin",
    ],
    "a type before the name": ["NOMBRE-VIA|TIPO VIA|NUM|LOCALIDAD / Helecho|Calle|4|Madrid", "Calle Helecho 4, Madrid"],
    "abbreviated headers": ["name|ST_NUM|ST_NAME|city / A|12|Fern St|Austin", "12 Fern St, Austin"],
    "ST as a state": ["NAME|ADDR|CITY|ST / A|1 Fern St|Paris|TX", "1 Fern St, Paris, TX"],
    "run-together headers, beside those for the post": [
      "MSTREET1|MCITY|MZIP|LSTREET1|LCITY|LSTATE|LZIP / PO Box 4|Dallas|75201|1 Fern St|Austin|TX|78701",
      "1 Fern St, Austin, TX, 78701",
    ],
    "a number with its suffix, and a postal address": [
      "STRAATNAAM|HUISNUMMER-TOEVOEGING|PLAATSNAAM|STRAATNAAM CORRESPONDENTIEADRES|PLAATSNAAM CORRESPONDENTIEADRES / Varenweg|2a|Assen|Postbus|Emmen",
      "Varenweg 2a, Assen",
    ],
    "the postcode of the postal address": [
      "Street|Suburb|Town / City|Postal Address|Postal Address City|Postal Code".replace(" / ", "/") +
        " / 1 Fern Rd|Te Aro|Wellington|PO Box 9|Porirua|5240",
      "1 Fern Rd, Te Aro, Wellington",
    ],
    "a visiting address beside a plain one": [
      "Adresse|Poststed|Besøksadresse|Besøkspoststed / Postboks 4|Oslo|Bregneveien 3|Bergen",
      "Bregneveien 3, Bergen",
    ],
    "a number that the street repeats": ["house_number|address|city / 12|12 Fern St|Austin", "12 Fern St, Austin"],
    "a street that lacks the address's number": [
      "address|street|city / 12 Fern St|Fern St|Austin",
      "12 Fern St, Austin",
    ],
    "five lines": [
      "Add1|Add2|Add3|Add4|Add5|Postcode / 1 Fern Rd|Oakend|Leeds|Yorks|England|LS1 4AP",
      "1 Fern Rd, Oakend, Leeds, Yorks, England, LS1 4AP",
    ],
    "a second address that is numbered": [
      "address1|city1|address2|city2 / 1 Fern St|Austin|2 Oak St|Dallas",
      "1 Fern St, Austin",
    ],
    "town and state in one column": ["Address|City, State / 1 Fern St|Portland, ME", "1 Fern St, Portland, ME"],
    "Country/Region": ["Street|City|Country/Region / 1 Fern St|London|Canada", "1 Fern St, London, Canada"],
    "a borough for a town": [
      "Street Address|Borough|Community District / 1 Fern St|Brooklyn|306",
      "1 Fern St, Brooklyn",
    ],
    "a state that is a status": ["address|city|state / 1 Fern St|Austin|active", "1 Fern St, Austin"],
    Polish: ["Nazwa|Miasto|Adres|Kod pocztowy / A|Kraków|ul. Paprociowa 6|31-334", "ul. Paprociowa 6, Kraków, 31-334"],
    Russian: ["Название|Город|Улица|Дом / А|Тверь|ул. Лесная|4", "ул. Лесная 4, Тверь"],
    Japanese: ["名称|都道府県名|市区町村名|住所 / あ|静岡県|浜松市|若葉町1-2", "静岡県, 浜松市, 若葉町1-2"],
    "Korean, in one column": [
      "이름|시도명|소재지지번주소|소재지도로명주소 / 가|대전광역시|대전광역시 유성구 가동 1|대전광역시 유성구 고사리로 23",
      "대전광역시 유성구 고사리로 23",
    ],
    "headers in no known language": [
      "qa|qb|qc|qd|qe|qf / Oak|Farnstraße|12a|Leipzig|04109|7 / Elm|Moosweg|3|Dresden|01067|9 / Ash|Erlenallee|8|Erfurt|99084|2",
      "Farnstraße 12a, Leipzig, 04109",
    ],
    "a label beside the first line": [
      "address1_name|address1_line1|address1_city / HQ|12 Fern St|Boston",
      "12 Fern St, Boston",
    ],
    "a firm among the address's columns": [
      "Default Address Company|Default Address Address1|Default Address City / Acme|12 Fern St|Boston",
      "12 Fern St, Boston",
    ],
    "lines in words": [
      "First Line Practice Address|Second Line Practice Address|Practice City / 12 Fern St|Ste 2|Boston",
      "12 Fern St, Ste 2, Boston",
    ],
    "a numbered street": ["id|BUILDING|STREET|ZIPCODE / 1|351|WEST 57 STREET|10019", "351 WEST 57 STREET, 10019"],
    "a number for the streets that lack one": [
      "street|number|city / Moosweg|4|Bonn / Farnweg 12||Ulm / Erlenweg 1||Ulm",
      "Moosweg 4, Bonn",
    ],
    "a ticket's number": ["Number|Opened|Street|City / 1841|Monday|Oak Ave|Boston", "Oak Ave, Boston"],
    "ids that are names": ["street|city|country_id / Rue Neuve 4|Namur|Belgium", "Rue Neuve 4, Namur, Belgium"],
    "firms that are named like villages": ["maker|address / Oak|1 Alder Way / Ash|3 Cedar Way", "1 Alder Way"],
    "no headers": [
      "Oak|1 Fern St|Boston|MA|2108 / Elm|2 Moss Ave|Austin|TX|78701 / Ash|3 Wren Ct|Denver|CO|80202",
      "1 Fern St, Boston, MA, 02108",
      "--no-header",
    ],
  };
  for (const [name, [table, expected, ...flags]] of Object.entries(CASES)) {
    test(name, async () => {
      const { rows, stderr } = await geocode(table, ...flags);
      assert.equal(rows[0]?.geo_query, expected, stderr);
      const [, spec, shown] = /Using --address '?(.*?)'?; the first query is "(.*)"/.exec(stderr);
      assert.equal(shown, expected);
      const again = await geocode(table, ...flags, "--address", spec);
      assert.deepEqual(column(again.rows, "geo_query"), column(rows, "geo_query"));
    });
  }
});

test("members of objects are found by their last keys, and a list is one member", async () => {
  const CASES = [
    [{ at: { street: { number: 12, name: "Fern St" }, city: { id: 4, name: "Boston" } } }, "12 Fern St, Boston"],
    [{ shipping: { street: ["12 Fern St", "Apt 4"], city: "Boston" } }, "12 Fern St, Apt 4, Boston"],
    [
      {
        postadresse: { adresse: ["Postboks 4"], poststed: "Oslo" },
        forretningsadresse: { adresse: ["Bregneveien 3"], poststed: "Bergen" },
      },
      "Bregneveien 3, Bergen",
    ],
  ];
  for (const [row, expected] of CASES) {
    const { stdout } = await run(["geocode", "--fields", "query"], { input: JSON.stringify(row) });
    assert.equal(JSON.parse(stdout).geo_query, expected);
  }
});

describe("doubts", { concurrency: 3 }, () => {
  const WARNINGS = {
    "streets with no town": [
      "name|address / A|1 Fern St / B|9 Mill Road",
      /no town.*"1 Fern St".*--address '\{address\}, TOWN'/,
    ],
    "a flag that leaves the town out": [
      "street|city / 1 Fern St|Austin",
      /no town.*--address street,city/,
      "--address",
      "street",
    ],
    "numbers beside a street": [
      "id|street|hn|city / 1|Fern St|12|Austin / 2|Mill Road|7|Austin",
      /"hn" is left out.*--address '\{street\} \{hn\}, \{city\}'/,
    ],
    "a second address": [
      "address|city|depot_address|depot_city / 1 Fern St|Austin|2 Oak St|Dallas",
      /"depot_address" is left out.*--address depot_address,depot_city/,
    ],
  };
  for (const [name, [table, warning, ...flags]] of Object.entries(WARNINGS))
    test(`${name}: a warning has a flag to paste`, async () => assertEnds(await geocode(table, ...flags), 0, warning));

  test("a whole address on one line is not warned of", async () => {
    for (const address of ["1 Fern St, Austin", "1 Fern St Austin TX", "Farnweg 1 04109 Xyzzy", "Lyon", "France"])
      assert.doesNotMatch((await geocode(`id|address / 1|${address}`)).stderr, /warning/, address);
  });

  test("two addresses that are about as likely stop the run, and each is offered whole", async () => {
    const result = await geocode("from_street|from_city|to_street|to_city / 1 Fern St|Austin|2 Oak St|Dallas");
    assertEnds(result, 2, /--address from_street,from_city or --address to_street,to_city/);
  });
});
