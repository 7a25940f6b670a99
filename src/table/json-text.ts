// Takes JSON apart without retyping it: JSON.parse rounds long numbers, drops trailing zeros and reorders keys.
import { describeLimit, LIMITS } from "../util/limits.js";
import { Json, type Value } from "./row.js";

const [QUOTE, BACKSLASH, COMMA, COLON] = [34, 92, 44, 58];

/** The index of the quote that ends the string which opens at `start`, or the text's length. */
function stringEnd(text: string, start: number): number {
  for (let end = text.indexOf('"', start + 1); end >= 0; end = text.indexOf('"', end + 1)) {
    let slashes = 0;
    while (text.charCodeAt(end - 1 - slashes) === BACKSLASH) slashes++;
    if (slashes % 2 === 0) return end;
  }
  return text.length;
}

/** +1 for an opening bracket or brace, -1 for a closing one. */
export function nesting(code: number): number {
  return code === 91 || code === 123 ? 1 : code === 93 || code === 125 ? -1 : 0;
}

/** The texts between an object's or array's top-level colons and commas; none if it is nested too deep. */
export function topLevelTexts(text: string): string[] | undefined {
  const texts: string[] = [];
  let depth = 0;
  let from = 0;
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code === QUOTE) index = stringEnd(text, index);
    const step = nesting(code);
    if (depth === 1 && (step < 0 || code === COMMA || code === COLON)) {
      texts.push(text.slice(from, index).trim());
      from = index + 1;
    }
    depth += step;
    if (depth === 1 && step > 0) from = index + 1;
    if (depth > LIMITS.jsonDepth) return undefined;
  }
  return texts[0] === "" ? [] : texts;
}

export function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/** `text` is valid JSON. */
export function parseValue(text: string): Value {
  if (text.charCodeAt(0) === QUOTE) return text.includes("\\") ? JSON.parse(text) : text.slice(1, -1);
  if (text === "true" || text === "false" || text === "null") return JSON.parse(text);
  return jsonValue(text);
}

/** Valid JSON, on one line. A line break can stand only between tokens, so no string is touched. */
export function jsonValue(text: string): Json {
  const broken = text.includes("\n") || text.includes("\r");
  return new Json(broken ? text.trim().replace(/[\r\n]\s*/g, "") : text.trim());
}

/** Python writes NaN and Infinity unquoted, which is not JSON. NaN is pandas's missing value. */
function withoutPythonNumbers(text: string): string {
  let repaired = "";
  for (let from = 0; from < text.length; ) {
    const quote = text.indexOf('"', from);
    const [start, end] = quote < 0 ? [text.length, text.length] : [quote, stringEnd(text, quote) + 1];
    const bare = text.slice(from, start).replace(/\bNaN\b/g, "null");
    repaired += bare.replace(/-?\bInfinity\b/g, '"$&"') + text.slice(start, end);
    from = end;
  }
  return repaired;
}

export interface Members {
  names: string[];
  values: Value[];
  /** What the text holds and the members do not. */
  lost?: string;
}

/** An object's members in their order, or why the text is not one. As in JSON.parse, a repeated key's last value wins. */
export function membersOf(text: string): Members | string {
  const texts = topLevelTexts(text);
  if (!texts) return `the JSON is nested deeper than ${describeLimit("jsonDepth")}`;
  if (!isJson(text)) {
    const repaired = withoutPythonNumbers(text);
    const members = repaired === text ? "not valid JSON" : membersOf(repaired);
    return typeof members === "string" ? members : { ...members, lost: "a bare NaN or Infinity" };
  }
  if (!text.trimStart().startsWith("{")) return "not a JSON object";
  const members = new Map<string, Value>();
  for (let index = 0; index < texts.length; index += 2) {
    members.set(parseValue(texts[index] as string) as string, parseValue(texts[index + 1] as string));
  }
  const lost = members.size * 2 < texts.length ? "the first value of a repeated key" : undefined;
  return { names: [...members.keys()], values: [...members.values()], lost };
}
