// A town's everyday name, and the shorter names by which people know it.

const ARRONDISSEMENT = /^(Paris|Lyon|Marseille) \d+ ?(?:er|e|[eè]me)?(?: arrondissement)?$/i;
const LEADING_KIND = /^(?:town|city|village|borough|township) of (?=\S)/i;
/** It stays in the everyday name, since it may belong there, as in Kansas City. */
const TRAILING_KIND = /(?<=\S) (?:town|city|village|borough|township)$/i;

export function everydayName(name: string): string {
  return ARRONDISSEMENT.exec(name)?.[1] ?? name.replace(LEADING_KIND, "");
}

export function variantsOf(name: string): string[] {
  return [name, everydayName(name), name.replace(TRAILING_KIND, "")];
}
