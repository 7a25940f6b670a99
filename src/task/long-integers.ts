// JMESPath works on doubles, which round long integers. Each gets a double of its own as a stand-in: near its value and
// in the same order, so that comparing and sorting work, and turned back into its digits on the way out.

const MAY_HOLD_ONE = /\d{16}/;
/** Strings and other numbers are matched too, so that digits within them are passed over. */
const TOKENS = /"[^"\\]*(?:\\.[^"\\]*)*"|\d[\d.eE+-]*/g;
const MAX_STAND_IN = 1e308;

export function mayHoldLongInteger(text: string): boolean {
  return MAY_HOLD_ONE.test(text);
}

export class LongIntegers {
  readonly #standIns = new Map<string, number>();
  readonly #digits = new Map<number, string>();

  /** Assigns stand-ins to the long integers in these JSON texts. Minus signs stay in the text. */
  constructor(texts: string[]) {
    const tokens = texts.filter(mayHoldLongInteger).flatMap((text) => text.match(TOKENS) ?? []);
    const long = tokens.filter((token) => /^\d+$/.test(token) && !Number.isSafeInteger(Number(token)));
    let last = 0;
    for (const digits of [...new Set(long)].sort((a, b) => a.length - b.length || (a < b ? -1 : 1))) {
      last = Math.max(Math.min(Number(digits), MAX_STAND_IN), last * (1 + Number.EPSILON));
      this.#standIns.set(digits, last);
      this.#digits.set(last, digits);
    }
  }

  /** JSON text with the stand-ins in it. */
  swap(text: string): string {
    if (this.#standIns.size === 0) return text;
    return text.replace(TOKENS, (token) => String(this.#standIns.get(token) ?? token));
  }

  digitsOf(value: unknown): string | undefined {
    if (typeof value !== "number") return undefined;
    const digits = this.#digits.get(Math.abs(value));
    return digits && value < 0 ? `-${digits}` : digits;
  }

  stringify(value: unknown): string {
    if (this.#digits.size === 0 || typeof value !== "object" || value === null) {
      return this.digitsOf(value) ?? JSON.stringify(value) ?? "null";
    }
    if (Array.isArray(value)) return `[${value.map((item) => this.stringify(item))}]`;
    return `{${Object.entries(value).map(([name, item]) => `${JSON.stringify(name)}:${this.stringify(item)}`)}}`;
  }
}
