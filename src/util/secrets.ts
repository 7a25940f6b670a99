// Keeps keys out of everything that is printed or stored.
import { spellingsOf } from "./spellings.js";

const MASK = "[redacted]";
/** A shorter secret may occur in ordinary text by chance, so it is masked only after `=`, `Bearer` and the like. */
const LONG_SECRET = /^(?!\d+$).{8,}$/s;
/** A whole value in a reply that equals a secret is masked from this length. A shorter one is more likely data. */
const MIN_ECHO_LENGTH = 5;

/** Every reply is searched for every secret, so a long run must not gather its expired tokens without end. */
const MAX_ROTATIONS_KEPT = 16;

const AFTER_LABEL = "(?<==|%(?:25)*3[Dd]|(?:Bearer|Basic|Token)(?: |\\+|%(?:25)*20))";
const AT_WORD_START = "(?<![\\w-])";

interface Secret {
  /** A regular expression for the secret in any encoding. */
  pattern: string;
  isEchoed: boolean;
  isCredential: boolean;
  /** The latest rotation that added it; infinite if it is kept for the whole run. */
  rotation: number;
}

export class Secrets {
  /** Values that templates read in place of the environment's variables of the same names. */
  readonly variables = new Map<string, string>();
  readonly #secrets = new Map<string, Secret>();
  #rotations = 0;
  #isRotating = false;
  #inData: RegExp | undefined;
  #inMessages: RegExp | undefined;

  /**
   * A secret `isEchoed` if the server may write it anywhere in its reply. One that is no credential, such as a host name
   * from the environment, is hidden all the same, but may change the answers.
   */
  add(text: string, { isEchoed = false, isCredential = true } = {}): void {
    if (text === "") return;
    const known = this.#secrets.get(text);
    this.#secrets.set(text, {
      pattern: spellingsOf(text),
      isEchoed: isEchoed || known?.isEchoed === true,
      isCredential: isCredential || known?.isCredential === true,
      rotation: Math.max(known?.rotation ?? 0, this.#isRotating ? this.#rotations : Number.POSITIVE_INFINITY),
    });
    // A whole JSON string that is no member's name, or a whole segment of a path.
    const echoes = [...this.#secrets]
      .filter(([text, { isEchoed }]) => isEchoed && text.length >= MIN_ECHO_LENGTH && !LONG_SECRET.test(text))
      .map(([, { pattern }]) => `|(?<=["/])${pattern}(?=[/?]|\\\\*"(?!\\s*:))`);
    this.#inData = new RegExp(this.#pattern(AFTER_LABEL) + echoes.join(""), "g");
    this.#inMessages = new RegExp(this.#pattern(`(?:${AT_WORD_START}|${AFTER_LABEL})`), "g");
  }

  /** The secrets that `addNew` adds take the place of those that an earlier call added, which are forgotten in time. */
  rotate<Result>(addNew: () => Result): Result {
    const oldest = ++this.#rotations - MAX_ROTATIONS_KEPT;
    for (const [text, { rotation }] of this.#secrets) if (rotation <= oldest) this.#secrets.delete(text);
    this.#isRotating = true;
    try {
      return addNew();
    } finally {
      this.#isRotating = false;
    }
  }

  /** Redacts a reply. It masks short secrets more sparingly than `redactMessage`, so that data stays intact. */
  redactData(text: string): string {
    return this.#inData ? text.replace(this.#inData, MASK) : text;
  }

  redactMessage(text: string): string {
    return this.#inMessages ? text.replace(this.#inMessages, MASK) : text;
  }

  /** A template's fixed text as it would be under any credentials. */
  withoutCredentials(text: string): string {
    const pattern = this.#pattern(`(?:(?<![\\w.-])|${AFTER_LABEL})`, ({ isCredential }) => isCredential);
    return pattern === "" ? text : text.replace(new RegExp(pattern, "g"), MASK);
  }

  appearIn(text: string): boolean {
    const echoed = [...this.#secrets.values()].filter(({ isEchoed }) => isEchoed);
    return this.redactMessage(text) !== text || echoed.some(({ pattern }) => new RegExp(pattern).test(text));
  }

  #pattern(beforeShort: string, applies: (secret: Secret) => boolean = () => true): string {
    return [...this.#secrets]
      .filter(([, secret]) => applies(secret))
      .sort(([a], [b]) => b.length - a.length)
      .map(([text, { pattern }]) => (LONG_SECRET.test(text) ? pattern : `${beforeShort}${pattern}(?![\\w-])`))
      .join("|");
  }
}
