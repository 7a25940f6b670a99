// Keeps keys out of everything that is printed or stored.

const MASK = "[redacted]";
/** A shorter secret may stand in honest text by chance, so it is masked only where it looks like a secret. */
const UNMISTAKABLE = /^(?!\d+$).{8,}$/s;

function literal(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
}

export class Secrets {
  readonly #spellings = new Set<string>();
  #inData: RegExp | undefined;
  #inMessages: RegExp | undefined;

  add(secret: string): void {
    if (secret === "") return;
    const json = JSON.stringify(secret).slice(1, -1);
    const form = new URLSearchParams({ "": secret }).toString().slice(1);
    const spellings = [
      secret,
      json,
      json.replaceAll("/", "\\/"),
      form,
      form.replaceAll("+", "%20"),
      encodeURIComponent(secret),
    ];
    for (const spelling of spellings) this.#spellings.add(spelling);
    this.#inData = this.#pattern("(?<==|Bearer |Basic |Token )");
    this.#inMessages = this.#pattern("(?<![\\w-])");
  }

  /** For replies, which must keep their meaning. */
  redactData(text: string): string {
    return this.#inData ? text.replace(this.#inData, MASK) : text;
  }

  redactMessage(text: string): string {
    return this.#inMessages ? text.replace(this.#inMessages, MASK) : text;
  }

  appearIn(text: string): boolean {
    return this.redactMessage(text) !== text;
  }

  #pattern(beforeShort: string): RegExp {
    const longestFirst = [...this.#spellings].sort((a, b) => b.length - a.length);
    const choices = longestFirst.map((text) =>
      UNMISTAKABLE.test(text) ? literal(text) : `${beforeShort}${literal(text)}(?![\\w-])`,
    );
    return new RegExp(choices.join("|"), "g");
  }
}
