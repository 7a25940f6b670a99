// A regular expression for a text however a server writes it back: escaped for URLs, JSON or HTML, any number of times
// and in any mix, or in hex or base64.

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

const PERCENT = "%(?:25){0,4}";
const BACKSLASH = `(?:\\\\{1,16}|(?:${PERCENT}5[Cc]){1,4})`;
const AMPERSAND = `(?:&|${BACKSLASH}u0026)(?:amp;){0,4}`;

export function spellingsOf(text: string): string {
  const characters = [...text];
  // Most encoders leave letters and digits alone. Matching those literally keeps the search fast.
  const spellings = [characters.map((one) => (/[A-Za-z\d]/.test(one) ? one : anyEscape(one))).join("")];
  if (text.length >= MIN_ENCODED_LENGTH) {
    const bytes = [...Buffer.from(text)].map((byte) => hex(byte, 2));
    const units = text.split("").map((unit) => `\\\\u${hex(unit.charCodeAt(0), 4)}`);
    spellings.push(bytes.join(""), `%${bytes.join("%")}`, units.join(""), ...base64Spellings(text));
  }
  return `(?:${spellings.join("|")})`;
}

function hex(number: number, digits: number): string {
  const text = number.toString(16).padStart(digits, "0");
  return text.replace(/[a-f]/g, (digit) => `[${digit}${digit.toUpperCase()}]`);
}

function anyEscape(character: string): string {
  const code = character.codePointAt(0) as number;
  const literal = character.replace(/[\\^$.*+?()[\]{}|]/, "\\$&");
  const inUrl = [...Buffer.from(character)].map((byte) => PERCENT + hex(byte, 2)).join("");
  const inJson = character.split("").map((unit) => `${BACKSLASH}u${hex(unit.charCodeAt(0), 4)}`);
  const entities = [`#0{0,4}${code}`, `#[xX]0{0,4}${hex(code, 1)}`, NAMED_ENTITIES[character] ?? []].flat();
  const choices = [inJson.join(""), `${AMPERSAND}(?:${entities.join("|")});`];
  const plain = `(?:${inUrl}|${literal})`;
  choices.push(/["/\\]/.test(character) ? `${BACKSLASH}?${plain}` : plain);
  // Forms write a space as a plus, and a careless decoder turns a plus into a space.
  if (character === " ") choices.push(`\\+|${PERCENT}2[Bb]`);
  if (character === "+") choices.push(` |${PERCENT}20`);
  return `(?:${choices.join("|")})`;
}

/** Within a longer text, the base64 of ours depends on where in a group of three bytes it begins. */
function base64Spellings(text: string): string[] {
  return [0, 1, 2].map((skip) => {
    const bytes = Buffer.from(text).subarray(skip);
    const whole = bytes.subarray(0, bytes.length - (bytes.length % 3)).toString("base64");
    return whole.replace(/[+/]/g, (sign) => `(?:${anyEscape(sign)}|${sign === "+" ? "-" : "_"})`);
  });
}
