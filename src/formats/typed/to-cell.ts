// Converts a row's value to a stored cell of a given type.

import { isJson, parseValue, topLevelTexts } from "../../table/json-text.js";
import type { NativeMember, NativeType, NativeValue } from "../../table/native.js";
import { Json, jsonOf, textOf, type Value } from "../../table/row.js";
import { parseDate, parseDecimal, parseDuration, parseTime, parseTimestamp, shortestFloat32 } from "./scalars.js";

const NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?$/;
const UNQUOTED = new Set(["boolean", "int", "float", "decimal", "list", "struct", "map"]);

/** Undefined if the type cannot hold the value exactly. */
export function toCell(value: Value, type: NativeType): NativeValue | undefined {
  if (value === null || value === undefined) return null;
  if (type.kind === "float") return toFloat(value, type.bits);
  if (typeof value === "string" && UNQUOTED.has(type.kind)) return undefined;
  const text = textOf(value);
  switch (type.kind) {
    case "null":
      return undefined;
    case "string":
      return text;
    case "json":
      return jsonOf(value);
    case "boolean":
      return text === "true" || text === "false" ? text === "true" : undefined;
    case "int":
      return ifFits(parseDecimal(text, 0), type.bits, type.signed);
    case "decimal": {
      const unscaled = parseDecimal(text, type.scale);
      return String(unscaled).replace("-", "").length <= type.precision ? unscaled : undefined;
    }
    case "date":
      return ifFits(parseDate(text), 32);
    case "time":
      return ifFits(parseTime(text, type.unit), type.unit > 3 ? 64 : 32);
    case "timestamp":
      return ifFits(parseTimestamp(text, type.unit, Boolean(type.zone)), 64);
    case "duration":
      return ifFits(parseDuration(text, type.unit), 64);
    case "binary":
      return toBytes(text, "base64", type.width);
    case "uuid":
      return toBytes(text.replaceAll("-", "").toLowerCase(), "hex", 16);
    case "list":
      return allOrNone(itemsOf(value)?.map((item) => toCell(item, type.item)));
    case "struct":
      return toStruct(value, type.members);
    case "map":
      return allOrNone(
        entriesOf(value)?.map(([key, item]) =>
          allOrNone([toCell(fromText(key, type.key), type.key) ?? undefined, toCell(item, type.value)]),
        ),
      );
  }
}

/** Parses text for a column of this type. CSV cells and JSON keys are always text, whatever they stand for. */
export function fromText(text: string, { kind }: NativeType): Value {
  if (kind === "string" || kind === "json" || kind === "binary") return text;
  if (text === "") return null;
  return UNQUOTED.has(kind) && isJson(text) ? new Json(text) : text;
}

export function itemsOf(value: Value): Value[] | undefined {
  return value instanceof Json && value.text.startsWith("[") ? topLevelTexts(value.text)?.map(parseValue) : undefined;
}

/** Gives a list of pairs, because a map may repeat a key. */
export function entriesOf(value: Value): [string, Value][] | undefined {
  const texts = value instanceof Json && value.text.startsWith("{") ? topLevelTexts(value.text) : undefined;
  return texts?.flatMap((text, index): [string, Value][] =>
    index % 2 ? [[parseValue(texts[index - 1] as string) as string, parseValue(text)]] : [],
  );
}

function allOrNone(cells: (NativeValue | undefined)[] | undefined): NativeValue[] | undefined {
  return cells?.includes(undefined) ? undefined : (cells as NativeValue[] | undefined);
}

function ifFits(count: bigint | number | undefined, bits: number, signed = true): NativeValue | undefined {
  if (count === undefined) return undefined;
  const big = BigInt(count);
  if (big !== (signed ? BigInt.asIntN(bits, big) : BigInt.asUintN(bits, big))) return undefined;
  return bits === 64 ? big : Number(big);
}

function toFloat(value: Value, bits: number): number | undefined {
  const number = typeof value === "number" ? value : parseFloatValue(value);
  if (number === undefined || bits === 64 || Number.isNaN(number)) return number;
  const float = Math.fround(number);
  return float === number || shortestFloat32(float) === number ? float : undefined;
}

function parseFloatValue(value: Value): number | undefined {
  if (typeof value === "string") return /^(NaN|-?Infinity)$/.test(value) ? Number(value) : undefined;
  const text = textOf(value);
  const number = Number(text);
  if (!NUMBER.test(text) || !Number.isFinite(number)) return undefined;
  // A long integer is an identifier more often than a measure, and must keep every digit.
  return /^-?\d{16,}$/.test(text) && textOf(number) !== text ? undefined : number;
}

function toBytes(text: string, encoding: "base64" | "hex", width: number | undefined): NativeValue | undefined {
  const bytes = Buffer.from(text, encoding);
  return bytes.toString(encoding) === text && bytes.length === (width ?? bytes.length) ? bytes : undefined;
}

function toStruct(value: Value, members: NativeMember[]): NativeValue | undefined {
  const entries = entriesOf(value);
  if (!entries) return undefined;
  const given = new Map(entries);
  const cells = members.map(({ name, type }) => toCell(given.get(name), type));
  for (const { name } of members) given.delete(name);
  return given.size === 0 ? allOrNone(cells) : undefined;
}
