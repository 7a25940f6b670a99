// Finds every run of words that is the name of some place.

import { featureOf, type Gazetteer, NONE, namingOf } from "./gazetteer.js";
import { KeyHash, NAMING } from "./layout.js";
import { beside, isInStreetName, opensName, type Span } from "./streets.js";
import { joinTokens, type Token } from "./tokens.js";
import { COUNTY_WORDS, FILLERS, PLACEHOLDERS } from "./vocabulary.js";

export interface Mention extends Span {
  /** Postings of the towns it may mean, the largest first. */
  towns: number[];
  /** The countries, states and counties it may mean, in that order. */
  areas: number[];
  /** It is only an abbreviation, which many ordinary words also are. */
  isCode: boolean;
  /** Whether something marks where the name begins, and where it ends. */
  opens: boolean;
  closes: boolean;
  /** It is part of a longer name, as "York" is of "New York". */
  isNested: boolean;
}

export const MAX_NAME_WORDS = 7;

function read(gazetteer: Gazetteer, tokens: Token[], span: Span, postings: number[], scope: number): Mention {
  const { start, end } = span;
  const role = tokens[start]?.role;
  const isCounty = COUNTY_WORDS.has(beside(tokens, start, -1)?.text ?? "") || tokens[end]?.text === "county";
  const mayBeTown = role !== "country" && !(isCounty && role !== "city");
  const mention: Mention = {
    start,
    end,
    towns: [],
    areas: [],
    isCode: true,
    opens: false,
    closes: false,
    isNested: false,
  };
  for (const posting of postings) {
    const id = featureOf(posting);
    const isCode = namingOf(posting) === NAMING.code;
    // A foreign country is kept, so that it can rule out a town at home.
    if (scope !== NONE && !gazetteer.belongsTo(id, scope) && (isCode || gazetteer.parent(id) !== NONE)) continue;
    const kind = gazetteer.kind(id);
    if (kind === "town") {
      if (mayBeTown) mention.towns.push(posting);
    } else if (role !== "country" || kind === "country") {
      mention.areas.push(id);
      mention.isCode &&= isCode;
    }
  }
  return mention;
}

function findNames(gazetteer: Gazetteer, tokens: Token[], scope: number): Mention[] {
  const mentions: Mention[] = [];
  for (let start = 0; start < tokens.length; start++) {
    const first = tokens[start];
    if (first?.type !== "word") continue;
    const hash = new KeyHash();

    for (let end = start + 1; end <= start + MAX_NAME_WORDS; end++) {
      const last = tokens[end - 1];
      // A name may run on into brackets: "Frankfurt (Oder)".
      if (last?.type !== "word" || (last.segment !== first.segment && !last.isAside)) break;

      const postings = gazetteer.lookUp(hash.add(last.text));
      if (!postings) continue;
      const key = end === start + 1 ? first.text : joinTokens(tokens, start, end);
      // "Co" is short for County, but also for Colorado.
      if (FILLERS.has(key) && key !== "co") continue;
      if (isInStreetName(tokens, { start, end })) continue;
      const mention = read(gazetteer, tokens, { start, end }, postings, scope);
      if (PLACEHOLDERS.has(key)) mention.towns = [];
      if (mention.towns.length + mention.areas.length > 0) mentions.push(mention);
    }
  }
  return mentions;
}

/** From the right, since a name is closed by the state or country that follows it. */
function markEnds(tokens: Token[], mentions: Mention[]): void {
  const closedAreaStarts: number[] = [];
  for (const mention of mentions.toReversed()) {
    const segment = tokens[mention.end - 1]?.segment;
    for (let next = mention.end; !mention.closes; next++) {
      const token = tokens[next];
      mention.closes = !token || token.segment !== segment || token.type !== "word" || closedAreaStarts.includes(next);
      if (!FILLERS.has(token?.text ?? "")) break;
    }
    if (mention.closes && mention.areas.length > 0) closedAreaStarts.push(mention.start);
  }
}

/** `scope` is the only country to look in, or `NONE`. */
export function findMentions(gazetteer: Gazetteer, tokens: Token[], scope: number): Mention[] {
  const mentions = findNames(gazetteer, tokens, scope);
  markEnds(tokens, mentions);
  for (const mention of mentions) {
    mention.opens = opensName(tokens, mention.start);
    mention.isNested = mentions.some(
      (other) => other !== mention && other.closes && other.start <= mention.start && other.end >= mention.end,
    );
  }
  return mentions;
}
