// Keeps keys out of everything that is printed or stored.
import { spellingsOf } from "./spellings.js";

const MASK = "[redacted]";
/** A shorter secret may occur in ordinary text by chance, so it is masked only after `=`, `Bearer` and the like. */
const LONG_SECRET = /^(?!\d+$).{8,}$/s;
/** A whole value in a reply that equals a secret is masked from this length. A shorter one is more likely data. */
const MIN_ECHO_LENGTH = 5;

const AFTER_LABEL = "(?<==|%(?:25)*3[Dd]|(?:Bearer|Basic|Token)(?: |\\+|%(?:25)*20))";
const AT_WORD_START = "(?<![\\w-])";

interface Secret {
  /** A regular expression for the secret in any encoding. */
  pattern: string;
  isEchoed: boolean;
  isCredential: boolean;
}

export class Secrets {
  readonly #secrets = new Map<string, Secret>();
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
    });
    // A whole JSON string that is no member's name, or a whole segment of a path.
    const echoes = [...this.#secrets]
      .filter(([text, { isEchoed }]) => isEchoed && text.length >= MIN_ECHO_LENGTH && !LONG_SECRET.test(text))
      .map(([, { pattern }]) => `|(?<=["/])${pattern}(?=[/?]|\\\\*"(?!\\s*:))`);
    this.#inData = new RegExp(this.#pattern(AFTER_LABEL) + echoes.join(""), "g");
    this.#inMessages = new RegExp(this.#pattern(`(?:${AT_WORD_START}|${AFTER_LABEL})`), "g");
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
