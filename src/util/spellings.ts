// A regular expression for a text however a server writes it back: escaped for URLs, JSON or HTML, any number of times
// and in any mix, in the wrong charset, or in hex or base64.

const NAMED_ENTITIES: Record<string, string> = {
  "&": "amp",
  "<": "lt",
  ">": "gt",
  '"': "quot",
  "'": "apos",
  "/": "sol",
  "+": "plus",
  "=": "equals",
};
/** A shorter text's base64 or hex may occur in data by chance. */
const MIN_ENCODED_LENGTH = 12;
const MAX_ASCII = 0x7f;

const PERCENT = "%(?:25){0,4}";
const BACKSLASH = `(?:\\\\{1,16}|(?:${PERCENT}5[Cc]){1,4})`;
const SEMICOLON = `(?:;|${PERCENT}3[Bb])`;
const HASH = `(?:#|${PERCENT}23)`;
const AMPERSAND = `(?:&|${PERCENT}26|${BACKSLASH}u0026)(?:amp${SEMICOLON}){0,4}`;

/** A longer text is matched by its two ends and its length, since a regular expression has a limit on its size. */
const MAX_SPELT_OUT = 96;

export function spellingsOf(text: string): string {
  const spellings = [patternOf(text, anyEscape)];
  if (text.length >= MIN_ENCODED_LENGTH) {
    const inHex = Buffer.from(text).toString("hex");
    const units = text.split("").map((unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
    for (const encoded of [inHex, inHex.replace(/../g, "%$&"), units.join("")]) {
      for (const cased of [encoded, encoded.replace(/[a-f]/g, (digit) => digit.toUpperCase())])
        spellings.push(patternOf(cased, literal));
    }
    // A server may encode the whole request, in which the text is escaped already.
    const inForm = new URLSearchParams({ "": text }).toString().slice(1);
    const asSent = [text, inForm, encodeURIComponent(Buffer.from(text).toString()), JSON.stringify(text).slice(1, -1)];
    spellings.push(...[...new Set(asSent)].flatMap(base64Spellings));
  }
  return `(?:${spellings.join("|")})`;
}

/** Most encoders leave letters and digits alone. Matching those literally keeps the search fast. */
function patternOf(text: string, spellSign: (sign: string) => string): string {
  const characters = [...text];
  const spell = (some: string[]): string => some.map((one) => (/[A-Za-z\d]/.test(one) ? one : spellSign(one))).join("");
  const between = characters.length - MAX_SPELT_OUT;
  if (between <= 0) return spell(characters);
  const any = /["\s]/.test(text) ? "[^]" : '[^"\\s]';
  const end = MAX_SPELT_OUT / 2;
  return `${spell(characters.slice(0, end))}${any}{${between},${12 * between}}?${spell(characters.slice(-end))}`;
}

function literal(character: string): string {
  return character.replace(/[\\^$.*+?()[\]{}|]/, "\\$&");
}

function hex(number: number, digits: number): string {
  const text = number.toString(16).padStart(digits, "0");
  return text.replace(/[a-f]/g, (digit) => `[${digit}${digit.toUpperCase()}]`);
}

/** Forms write a space as a plus, and a careless decoder turns a plus into a space. */
function anyEscape(character: string): string {
  return character === " " || character === "+" ? `(?:${escapesOf(" ")}|${escapesOf("+")})` : escapesOf(character);
}

function escapesOf(character: string): string {
  const code = character.codePointAt(0) as number;
  const inUrl = [...Buffer.from(character)].map((byte) => PERCENT + hex(byte, 2)).join("");
  const inJson = character.split("").map((unit) => `${BACKSLASH}u${hex(unit.charCodeAt(0), 4)}`);
  const named = code > MAX_ASCII ? "[A-Za-z]{2,8}\\d{0,2}" : (NAMED_ENTITIES[character] ?? []);
  const entities = [`${HASH}0{0,4}${code}`, `${HASH}[xX]0{0,4}${hex(code, 1)}`, named].flat();
  const others = [inUrl, literal(character), ...(code > MAX_ASCII ? inOtherCharsets(character, code) : [])];
  const plain = `(?:${AMPERSAND}(?:${entities.join("|")})${SEMICOLON}|${others.join("|")})`;
  return `(?:${inJson.join("")}|${/["/\\]/.test(character) ? `${BACKSLASH}?` : ""}${plain})`;
}

/** The character's bytes in UTF-8 or Latin-1, each escaped on its own or read by the wrong charset. */
function inOtherCharsets(character: string, code: number): string[] {
  const spell = (byte: number): string => {
    // Windows-1252 has characters of its own for the bytes below 0xa0.
    const misread = byte < 0xa0 ? "[\\x80-\\x9f\\u0152-\\u2122]" : `\\x${byte.toString(16)}`;
    return `(?:(?:${PERCENT}|${BACKSLASH}(?:x|u00))${hex(byte, 2)}|${misread})`;
  };
  const inUtf8 = [...Buffer.from(character)].map(spell).join("");
  return code > 0xff ? [inUtf8] : [inUtf8, spell(code), "\\ufffd"];
}

/** Within a longer text, the base64 of ours depends on where in a group of three bytes it begins. */
function base64Spellings(text: string): string[] {
  return [0, 1, 2].map((skip) => {
    const bytes = Buffer.from(text).subarray(skip);
    const whole = bytes.subarray(0, bytes.length - (bytes.length % 3)).toString("base64");
    return patternOf(whole, (sign) => `(?:${anyEscape(sign)}|${sign === "+" ? "-" : "_"})`);
  });
}
