// Cells as plain JavaScript values and back, for users' code. Integers too large for a number are BigInts.

import { parseValue, topLevelTexts } from "./json-text.js";
import { Json, jsonOf, type Row, type Value } from "./row.js";

const LONG_INTEGER = /\d{16}/;

/**
 * An object that a library caller passed in. It is handed back as the same object, and its JSON is made only if a query
 * reads it: it may be a photo, or an entity that reaches a whole database.
 */
export class OriginalValue extends Json {
  readonly original: unknown;

  constructor(original: unknown) {
    super("");
    this.original = original;
    let text: string | undefined;
    const get = (): string => {
      text ??= toJsonText(original);
      return text;
    };
    Object.defineProperty(this, "text", { get });
  }
}

function toJsonText(value: unknown): string {
  try {
    return jsonOf(fromPlain(value));
  } catch {
    return "null";
  }
}

export function toPlain(value: Value): unknown {
  if (value instanceof OriginalValue) return value.original;
  if (!(value instanceof Json)) return value;
  const { text } = value;
  if (!LONG_INTEGER.test(text)) return JSON.parse(text);
  if (/^-?\d+$/.test(text)) return Number.isSafeInteger(Number(text)) ? Number(text) : BigInt(text);
  if (!/^[[{]/.test(text)) return Number(text);
  const items = (topLevelTexts(text) ?? []).map((item) => toPlain(parseValue(item)));
  if (text.startsWith("[")) return items;
  return Object.fromEntries(items.flatMap((item, index) => (index % 2 ? [[items[index - 1], item]] : [])));
}

/** Throws on what JSON cannot hold, rather than lose it in silence. */
export function fromPlain(value: unknown, within: readonly object[] = []): Value {
  if (typeof value === "bigint") return new Json(String(value));
  if (typeof value === "number") return Number.isFinite(value) ? value : null;
  if (typeof value === "function" || typeof value === "symbol") throw new Error(`a ${typeof value} cannot be written`);
  if (typeof value !== "object" || value === null) return value as Value;
  if (value instanceof Promise) throw new Error("a promise cannot be written; await it");
  if (within.includes(value)) throw new Error("an object that holds itself cannot be written");
  const inner = (item: unknown): Value => fromPlain(item, [...within, value]);
  if ("toJSON" in value && typeof value.toJSON === "function") return inner(value.toJSON());
  if (Array.isArray(value) || value instanceof Set)
    return new Json(`[${Array.from(value, (item) => jsonOf(inner(item)))}]`);
  const entries = value instanceof Map ? [...value] : Object.entries(value);
  return objectJson(entries.map(([key, item]) => [String(key), inner(item)]));
}

export function objectJson(entries: [string, Value][]): Json {
  const members = entries.filter(([, value]) => value !== undefined);
  return new Json(`{${members.map(([name, value]) => `${JSON.stringify(name)}:${jsonOf(value)}`)}}`);
}

export function toObject({ columns, values }: Row): Record<string, unknown> {
  const entries = columns.map(({ name }, index) => [name, toPlain(values[index])]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === "[object Object]";
}
