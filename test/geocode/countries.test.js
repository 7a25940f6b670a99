import assert from "node:assert/strict";
import { test } from "node:test";
import { alpha3, countryCode, countryName } from "../../dist/geocode/countries.js";

const SPELLINGS = {
  DE: ["de", " DE ", "DEU", "Germany", "Deutschland", "Allemagne", "ドイツ"],
  GB: ["UK", "U.K.", "gbr", "England", "Scotland", "Royaume-Uni"],
  US: ["USA", "U.S.A.", "United States of America", "Estados Unidos", "etats-unis"],
  CI: ["Côte d’Ivoire", "cote d'ivoire", "Ivory Coast"],
  NL: ["The Netherlands", "Holland", "Nederland"],
};

for (const [code, spellings] of Object.entries(SPELLINGS)) {
  test(`codes and names of ${code} resolve to it`, () => {
    for (const spelling of spellings) assert.equal(countryCode(spelling), code, spelling);
  });
}

test("text that names no country resolves to nothing", () => {
  for (const text of ["", " ", "ZZ", "Narnia", "123", "constructor"]) assert.equal(countryCode(text), undefined, text);
});

test("alpha3 takes an alpha-2 code in either case", () => {
  assert.deepEqual(["GB", "ch", "ZZ"].map(alpha3), ["GBR", "CHE", undefined]);
});

test("countryName gives the short English name, or else the code", () => {
  assert.deepEqual(["US", "de", "HK", "ZZ", "?"].map(countryName), [
    "United States",
    "Germany",
    "Hong Kong",
    "ZZ",
    "?",
  ]);
});
