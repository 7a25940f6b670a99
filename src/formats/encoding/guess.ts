// Guesses a code page by decoding the same words in each and scoring the results. The usual detectors need paragraphs
// of prose and know neither DOS nor Mac pages; a table may have only three accented words.
import iconv from "iconv-lite";
import { CODE_PAGES, type CodePage } from "./languages.js";
import { wordCost } from "./word-cost.js";

/** Added to every page but Windows-1252, which is by far the likeliest before any word is seen. */
const PRIOR_COST = 5;
/** How far the best page must be ahead of the second to be chosen. */
const MIN_LEAD = 3;
/** The same for Windows-1252, once there are more than two words. */
const MIN_LEAD_1252 = 1.5;
/** The extra cost of a word in another language than the rest, as in a list of the world's offices. */
const LOANWORD_COST = 3;
/** Text costs less than this for each non-ASCII byte, and binary noise more. */
const MAX_COST_PER_BYTE = 5.5;
const MAX_WORDS = 1500;
/** A run of word bytes that is not all ASCII. No code page has a byte below 0x40 inside a character. */
const NON_ASCII_RUN = /(?<![\x40-\xff])[\x40-\x7f]*[\x80-\xff][\x40-\xff]*/g;
const WORD = /[\x40-\xff]{1,200}/g;
/** `¦`, `§` or `¬` between two names, in a first line that has none of the usual delimiters. */
const DELIMITED_HEADER = /^[^,;\t|\r\n]*?[\w"]{2}([\xa6\xa7\xac])[\w"]{2}[^,;\t|\r\n]*[\r\n]/;
const MAX_HEADER_BYTES = 8192;

export interface Candidate {
  page: CodePage;
  /** The words seen so far, decoded in this page. */
  words: string[];
  /** The total cost of those words in each of the page's languages. */
  costs: number[];
}

export class CodePageDetector {
  readonly #seen = new Set<string>();
  readonly #candidates = CODE_PAGES.map((page): Candidate => ({ page, words: [], costs: page.languages.map(() => 0) }));
  #nonAsciiBytes = 0;
  #delimiter: string | undefined;

  get wordCount(): number {
    return this.#seen.size;
  }

  get full(): boolean {
    return this.wordCount >= MAX_WORDS;
  }

  /** A delimiter beyond ASCII would join cells into words, and pass for a letter of some other page. */
  findDelimiter(start: Buffer): void {
    this.#delimiter = DELIMITED_HEADER.exec(start.toString("latin1", 0, MAX_HEADER_BYTES))?.[1];
  }

  add(bytes: Buffer): void {
    if (this.full) return;
    const text = bytes.toString("latin1");
    for (const run of (this.#delimiter ? text.replaceAll(this.#delimiter, " ") : text).match(NON_ASCII_RUN) ?? []) {
      if (!this.#seen.has(run)) for (const word of run.match(WORD) ?? []) this.#score(word);
    }
  }

  /** A word counts once, as its repeats show nothing new. */
  #score(word: string): void {
    const count = word.match(/[\x80-\xff]/g)?.length;
    if (!count || this.#seen.has(word) || this.full) return;
    const bytes = Buffer.from(word, "latin1");
    // `word` is a slice, and would keep its whole piece of the file in memory.
    this.#seen.add(bytes.toString("latin1"));
    this.#nonAsciiBytes += count;
    for (const candidate of this.#candidates) {
      const { encoding, languages } = candidate.page;
      const text = iconv.decode(bytes, encoding);
      const costs = languages.map((language) => wordCost(text, language, encoding));
      const asLoanword = Math.min(...costs) + LOANWORD_COST;
      candidate.words.push(text);
      candidate.costs = candidate.costs.map((sum, index) => sum + Math.min(costs[index] as number, asLoanword));
    }
  }

  /** The candidates that decode the words differently, the best first. None is chosen if the text is unclear. */
  guess(): { chosen?: Candidate; candidates: Candidate[] } {
    const windows1252 = this.#candidates[0] as Candidate;
    const cost = (one: Candidate): number => Math.min(...one.costs) + (one === windows1252 ? 0 : PRIOR_COST);
    const ranked = this.#candidates.toSorted((a, b) => cost(a) - cost(b));
    const distinct = ranked.filter((one) => ranked.find((other) => agree(one, other)) === one);
    const candidates = distinct.map((one) => (agree(one, windows1252) ? windows1252 : one));
    const [best, next] = distinct as [Candidate, Candidate?];
    const isText = cost(best) <= MAX_COST_PER_BYTE * this.#nonAsciiBytes + 2 * PRIOR_COST;
    const minLead = candidates[0] !== windows1252 ? MIN_LEAD : this.wordCount > 2 ? MIN_LEAD_1252 : 0;
    const clear = !next || cost(next) - cost(best) >= minLead;
    return { chosen: isText && clear ? candidates[0] : undefined, candidates };
  }
}

/** Whether two candidates decode the first `count` words alike. */
export function agree(a: Candidate, b: Candidate, count = a.words.length): boolean {
  return a.words.every((word, index) => index >= count || word === b.words[index]);
}
