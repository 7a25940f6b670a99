import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { isCredential } from "../../dist/http/credentials.js";
import { Secrets } from "../../dist/util/secrets.js";

const inJson = (text) => JSON.stringify(text).slice(1, -1);
const ESCAPES = [
  encodeURIComponent,
  (text) => encodeURIComponent(text).replace(/%../g, (code) => code.toLowerCase()),
  (text) => new URLSearchParams({ "": text }).toString().slice(1),
  inJson,
  (text) => inJson(text).replaceAll("/", "\\/"),
  (text) => inJson(text).replace(/[+&=é]/g, (one) => `\\u00${one.charCodeAt(0).toString(16)}`),
  (text) => text.replaceAll("&", "&amp;").replaceAll("/", "&#x2F;").replaceAll('"', "&quot;"),
];
const secretOf = (middle) => `Zk9invented${middle}Key0123`;
const middles = fc.string({ unit: fc.constantFrom(...'a7/+=&" é-_.'), maxLength: 6 });

test("a secret is redacted under any two escapes", () => {
  const property = fc.property(middles, fc.array(fc.constantFrom(...ESCAPES), { maxLength: 2 }), (middle, escapes) => {
    const secrets = new Secrets();
    secrets.add(secretOf(middle));
    const written = escapes.reduce((text, escapeOnce) => escapeOnce(text), secretOf(middle));
    assert.equal(secrets.redactData(`see ${written}.`), "see [redacted].");
  });
  fc.assert(property, { seed: 12, numRuns: 1000 });
});

test("a secret is redacted in hex, and in base64 wherever it begins", () => {
  const secrets = new Secrets();
  secrets.add(secretOf("/+"));
  for (const encoding of ["hex", "base64", "base64url"]) {
    for (const before of ["", "a", "ab"]) {
      assert.match(
        secrets.redactData(Buffer.from(before + secretOf("/+")).toString(encoding)),
        /^.{0,5}\[redacted\].{0,4}$/,
      );
    }
  }
});

test("a secret is redacted in another charset, and in the base64 of the URL that held it", () => {
  const secret = secretOf("/+é=");
  const secrets = new Secrets();
  secrets.add(secret);
  for (const accent of ["&eacute;", "\\xe9", "\\xc3\\xa9", "%E9", "Ã©", "\\u00c3\\u00a9", "\ufffd"]) {
    assert.equal(secrets.redactData(secret.replace("é", accent)), "[redacted]");
  }
  assert.match(secrets.redactData(btoa(`/?key=${encodeURIComponent(secret)}`)), /^.{0,12}\[redacted\].{0,4}$/);
});

test("a token of many kilobytes is redacted too", () => {
  const token = Buffer.from(
    Array.from({ length: 12_000 }, (_, index) => (index * index + (index >> 3)) % 256),
  ).toString("base64");
  const secrets = new Secrets();
  secrets.add(token);
  assert.equal(
    secrets.redactData(`é€ ${encodeURIComponent(token)} ${btoa(token)}`).replace(/].{0,4}$/, "]"),
    "é€ [redacted] [redacted]",
  );
});

test("a credential is told from data by its name", () => {
  const credentials = ["key", "api_key", "apiKey", "appid", "auth", "access_token", "client_secret", "sig"];
  const data = ["keyword", "magicKey", "sort_key", "page_token", "author", "monkey"];
  assert.deepEqual([...credentials, ...data].filter(isCredential), credentials);
});
