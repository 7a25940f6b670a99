// Official lists move a name's article to its end, for sorting: "Rinconada (La)", "Havre, Le", "Hague, The".

import { type Gazetteer, NONE } from "./gazetteer.js";
import { codeKey, featureOf } from "./index-file.js";
import { beside } from "./streets.js";
import { joinTokens, type Token } from "./tokens.js";
import { ARTICLES } from "./vocabulary.js";

/** Some articles are also the codes of US states, as in "Alexandria, AL". */
function isTownInState(gazetteer: Gazetteer, name: string, code: string): boolean {
  const state = gazetteer.byKey(codeKey.area(`US.${code.toUpperCase()}`));
  return state !== NONE && (gazetteer.lookUp(name) ?? []).some((town) => gazetteer.contains(state, featureOf(town)));
}

/** Moves each such article back. "Monroe (LA)" stays as it is, since no place is called La Monroe. */
export function restoreArticles(gazetteer: Gazetteer, tokens: Token[]): void {
  for (let index = 1; index < tokens.length; index++) {
    const article = tokens[index] as Token;
    if (!ARTICLES.has(article.text) || beside(tokens, index, -1) || beside(tokens, index, 1)) continue;
    let start = index;
    const last = tokens[index - 1] as Token;
    if (last.role !== article.role) continue;
    while (tokens[start - 1]?.segment === last.segment && tokens[start - 1]?.type === "word") start--;
    const name = joinTokens(tokens, start, index);
    if (start === index || !gazetteer.lookUp(article.text + name)) continue;
    if (isTownInState(gazetteer, name, article.text)) continue;
    tokens.splice(index, 1);
    tokens.splice(start, 0, { ...last, text: article.text, followsHyphen: false });
  }
}
