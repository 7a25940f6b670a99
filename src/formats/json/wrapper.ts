// Tells a document that wraps its rows, such as {"data":[…]}, from an object that is a row.

import { topLevelTexts } from "../../table/json-text.js";
import { GeosluiceError } from "../../util/errors.js";
import { LIMITS } from "../../util/limits.js";
import type { ReadingHints } from "../format.js";
import type { TextInput } from "../text-input.js";

export interface Wrapper {
  /** The keys that lead to the list. */
  path: string[];
  /** Where in the text the list opens. */
  start: number;
  geojson: boolean;
}

interface List extends Omit<Wrapper, "geojson"> {
  /** The first character of its first item, or `]` if it is empty. */
  firstCharacter: string;
  /** Its items have a key that the task would use. */
  hasKnownKey: boolean;
}

interface Outline {
  lists: List[];
  /** The keys outside any list, except those whose values are in `lists`. */
  keys: string[];
  /** Where the first object ends, if the sample reaches that far. */
  end?: number;
}

const TOKEN = /"((?:[^"\\\r\n]|\\.)*)"(\s*:)?|[{}[\]]/g;
const USUAL_KEY = /^(data|results?|records|rows|items|features|value|elements|entries|addresses|locations|places)$/i;
/** Rows keyed by id, as in {"a":{...},"b":{...}}. */
const KEYED = /^\s*\{\s*"[^"]*"\s*:\s*\{/;
/** The default of pandas: {"city":{"0":"Lyon","1":"Oslo"}}. */
const BY_COLUMN = /^\s*\{\s*"[^"]*"\s*:\s*\{\s*"0"\s*:[^{}]*"1"\s*:/;

export function outlineOf(sample: string, { isKnownHeader }: ReadingHints): Outline {
  const outline: Outline = { lists: [], keys: [] };
  const path: string[] = [];
  let list: List | undefined;
  for (const { 0: token, 1: key = "", 2: colon, index } of sample.matchAll(TOKEN)) {
    if (path.length > LIMITS.jsonDepth) break;
    if (colon) {
      path[path.length - 1] = key;
      if (list) list.hasKnownKey ||= isKnownHeader(key);
      else outline.keys.push(key);
    } else if (token === "{" || token === "[") {
      if (token === "[" && !list) {
        const firstCharacter = /\S/.exec(sample.slice(index + 1))?.[0] ?? "";
        list = { path: [...path], start: index, firstCharacter, hasKnownKey: false };
        if (mayHoldRows(list)) {
          outline.lists.push(list);
          outline.keys.pop();
        }
      }
      path.push("");
    } else if (token === "}" || token === "]") {
      path.pop();
      if (path.length === list?.path.length) list = undefined;
      if (path.length === 0) return { ...outline, end: index + 1 };
    }
  }
  return outline;
}

function hasUsualKey({ path }: List): boolean {
  return USUAL_KEY.test(path.at(-1) ?? "");
}

function mayHoldRows(list: List): boolean {
  return list.firstCharacter === "{" || (hasUsualKey(list) && /["\]]/.test(list.firstCharacter));
}

/** Whether an object is a table by columns, as in {"id":[1,2],"city":["Lyon","Oslo"]}. */
function holdsColumns(text: string): boolean {
  const values = topLevelTexts(text)?.filter((_, index) => index % 2 === 1) ?? [];
  const lengths = new Set(values.map((value) => (/^\[\s*[^\s{]/.test(value) ? topLevelTexts(value)?.length : 0)));
  return values.length > 1 && lengths.size === 1 && !lengths.has(0) && !lengths.has(1);
}

export function findWrapper({ sample, ended, source }: TextInput, hints: ReadingHints): Wrapper | undefined {
  if (!/^\s*\{/.test(sample)) return undefined;
  const { lists, keys, end } = outlineOf(sample, hints);
  const features = lists.find(({ path }) => path.join() === "features");
  const followed = end !== undefined && sample.slice(end).trim() !== "";
  if (followed) return undefined;
  if (features && /"type"\s*:\s*"Feature(Collection)?"/.test(sample)) return { ...features, geojson: true };
  // On a pipe, a whole object on one line may be the first of many.
  if (end !== undefined && !ended && !/[\r\n]/.test(sample.slice(0, end).trim())) return undefined;
  const knownKeys = keys.filter(hints.isKnownHeader);
  const isRow = knownKeys.length > 0;
  const keyed = KEYED.test(sample) && knownKeys.filter((key) => key === knownKeys[0]).length > 2;
  if (keyed || (isRow && (BY_COLUMN.test(sample) || holdsColumns(sample)))) {
    throw new GeosluiceError(
      `${source.name} is a table, but not a list of rows; save it as one (in pandas, orient="records"), or add --format ndjson if it is one row`,
    );
  }
  // The first of these tests that any list passes decides.
  const ranks: ((list: List) => boolean)[] = [
    (list) => list.hasKnownKey && hasUsualKey(list),
    (list) => list.hasKnownKey && !isRow,
    (list) => hasUsualKey(list) && !isRow,
    () => keys.length === 0,
  ];
  const [list, ...others] = ranks.map((fits) => lists.filter(fits)).find(({ length }) => length > 0) ?? [];
  if (!list || others.length === 0) return list && { ...list, geojson: false };
  const names = [list, ...others].slice(0, 5).map(({ path }) => path.join("."));
  throw new GeosluiceError(
    `${source.name} holds several lists (${names.join(", ")}); pick one, as with jq '.${names[0]}', or add --format ndjson if it is one row`,
  );
}
