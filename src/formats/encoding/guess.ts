// Guesses a code page by reading the same words in each. The usual detectors need paragraphs of prose and know
// neither DOS nor Mac pages; a table may have three accented words.
import iconv from "iconv-lite";
import { CODE_PAGES, type CodePage } from "./languages.js";
import { oddness } from "./oddness.js";

/** Windows-1252 is by far the likeliest before any word is seen. */
const HEAD_START = 5;
/** The lead that makes any other page sure. */
const SURE_LEAD = 3;
/** With more than two words, the head start alone is not enough. */
const USUAL_LEAD = 1.5;
/** A word in another language than the rest, as in a list of the world's offices. */
const LOANWORD = 3;
/** For each byte beyond ASCII; text costs less, and noise more. */
const MOST_ODDNESS = 5.5;
const MOST_WORDS = 1500;
/** No code page has a byte below 0x40 inside a character. */
const WORD = /[\x40-\xff]{1,200}/g;
export const BEYOND_ASCII = /[\x80-\xff]/g;

export interface Reading {
  page: CodePage;
  words: string[];
  /** If the text is mainly in each of the page's languages. */
  costs: number[];
}

export interface Verdict {
  /** None where the text is unclear. */
  sure?: Reading;
  /** Those that differ, the likeliest first. */
  readings: Reading[];
}

export class Evidence {
  readonly #seen = new Set<string>();
  readonly #readings: Reading[] = CODE_PAGES.map((page) => ({ page, words: [], costs: page.languages.map(() => 0) }));
  #bytes = 0;

  get size(): number {
    return this.#seen.size;
  }

  get full(): boolean {
    return this.size >= MOST_WORDS;
  }

  /** `line` has a character for each byte. A word counts once, as its repeats show nothing new. */
  add(line: string): void {
    for (const [word] of line.matchAll(WORD)) {
      const count = word.match(BEYOND_ASCII)?.length;
      if (!count || this.#seen.has(word) || this.full) continue;
      const bytes = Buffer.from(word, "latin1");
      // A slice would keep its whole piece of the file in memory.
      this.#seen.add(bytes.toString("latin1"));
      this.#bytes += count;
      for (const reading of this.#readings) {
        const { encoding, languages } = reading.page;
        const text = iconv.decode(bytes, encoding);
        const costs = languages.map((language) => oddness(text, language, encoding));
        const asLoanword = Math.min(...costs) + LOANWORD;
        reading.words.push(text);
        reading.costs = reading.costs.map((sum, index) => sum + Math.min(costs[index] as number, asLoanword));
      }
    }
  }

  outcome(): Verdict {
    const usual = this.#readings[0] as Reading;
    const cost = (reading: Reading): number => Math.min(...reading.costs) + (reading === usual ? 0 : HEAD_START);
    const ranked = this.#readings.toSorted((a, b) => cost(a) - cost(b));
    const distinct = ranked.filter((reading) => ranked.find((other) => agree(reading, other)) === reading);
    const readings = distinct.map((reading) => (agree(reading, usual) ? usual : reading));
    const [best, next] = distinct as [Reading, Reading?];
    const isText = cost(best) <= MOST_ODDNESS * this.#bytes + 2 * HEAD_START;
    const needed = readings[0] !== usual ? SURE_LEAD : this.size > 2 ? USUAL_LEAD : 0;
    const clear = !next || cost(next) - cost(best) >= needed;
    return { sure: isText && clear ? readings[0] : undefined, readings };
  }
}

/** Whether they read the first `count` words alike. */
export function agree(a: Reading, b: Reading, count = a.words.length): boolean {
  return a.words.every((word, index) => index >= count || word === b.words[index]);
}
