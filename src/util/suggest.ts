import { distance } from "fastest-levenshtein";

/** `; did you mean "x"?` for the choice that looks most like a slip of `given`, or nothing. */
export function didYouMean(given: string, choices: Iterable<string>): string {
  const wanted = given.toLowerCase();
  let best = { choice: "", edits: Math.max(2, Math.floor(wanted.length / 2)) + 1 };
  for (const choice of choices) {
    const edits = distance(wanted, choice.toLowerCase().slice(0, 200));
    if (edits < best.edits) best = { choice, edits };
  }
  return best.choice ? `; did you mean "${best.choice}"?` : ".";
}
