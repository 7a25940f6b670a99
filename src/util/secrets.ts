// Keeps keys out of everything that is printed or stored.

const MASK = "[redacted]";
/** A shorter secret may occur in ordinary text by chance, so it is masked only after `=`, `Bearer` and the like. */
const LONG_SECRET = /^(?!\d+$).{8,}$/s;

function escapeRegExp(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
}

/** A whole value in a reply that equals a secret is masked from this length. A shorter one is more likely data. */
const MIN_ECHO_LENGTH = 5;

function inJson(text: string): string {
  return JSON.stringify(text).slice(1, -1);
}

function asCodes(text: string, characters: RegExp): string {
  return text.replace(characters, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** The ways in which we may send a secret, and in which common servers write it back. */
function encodingsOf(secret: string): string[] {
  const json = inJson(secret);
  const ascii = asCodes(json, /[^ -~]/g);
  const form = new URLSearchParams({ "": secret }).toString().slice(1);
  const url = encodeURIComponent(secret);
  return [
    secret,
    json,
    inJson(json),
    json.replaceAll("/", "\\/"),
    ascii,
    ascii.replaceAll("/", "\\/"),
    asCodes(json, /[<>&]/g),
    form,
    form.replaceAll("+", "%20"),
    url,
    url.replaceAll("'", "%27"),
  ];
}

export class Secrets {
  readonly #encodings = new Set<string>();
  readonly #echoed = new Set<string>();
  #inData: RegExp | undefined;
  #inMessages: RegExp | undefined;

  add(secret: string): void {
    if (secret === "") return;
    for (const encoding of encodingsOf(secret)) this.#encodings.add(encoding);
    // A whole JSON string that is no member's name, or a whole segment of a path.
    const echoes = [...this.#echoed]
      .filter((text) => text.length >= MIN_ECHO_LENGTH)
      .map((text) => `|(?<=["/])${escapeRegExp(text)}(?=[/?]|\\\\*"(?!\\s*:))`);
    this.#inData = new RegExp(this.#pattern("(?<==|Bearer |Basic |Token )") + echoes.join(""), "g");
    this.#inMessages = new RegExp(this.#pattern("(?<![\\w-])"), "g");
  }

  /** Adds a secret that the server may echo anywhere in its reply. */
  addEchoed(secret: string): void {
    if (secret === "") return;
    for (const encoding of encodingsOf(secret)) this.#echoed.add(encoding);
    this.add(secret);
  }

  /** Redacts a reply. It masks short secrets more sparingly than `redactMessage`, so that data stays intact. */
  redactData(text: string): string {
    return this.#inData ? text.replace(this.#inData, MASK) : text;
  }

  redactMessage(text: string): string {
    return this.#inMessages ? text.replace(this.#inMessages, MASK) : text;
  }

  appearIn(text: string): boolean {
    return this.redactMessage(text) !== text || [...this.#echoed].some((encoding) => text.includes(encoding));
  }

  #pattern(beforeShort: string): string {
    const longestFirst = [...this.#encodings].sort((a, b) => b.length - a.length);
    const choices = longestFirst.map((text) =>
      LONG_SECRET.test(text) ? escapeRegExp(text) : `${beforeShort}${escapeRegExp(text)}(?![\\w-])`,
    );
    return choices.join("|");
  }
}
