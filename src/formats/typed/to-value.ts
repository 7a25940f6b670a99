// Converts a stored cell to a row's value. The conversion is lossless: `toCell` reverses it.

import { isJson, jsonValue, parseValue, topLevelTexts } from "../../table/json-text.js";
import type { NativeType, NativeValue } from "../../table/native.js";
import { Json, jsonOf, textOf, type Value } from "../../table/row.js";
import { TOO_DEEP, UnsupportedError } from "./errors.js";
import { dateText, decimalText, durationText, shortestFloat32, timestampText, timeText } from "./scalars.js";

export function toValue(cell: NativeValue, type: NativeType): Value {
  if (cell === null) return null;
  switch (type.kind) {
    case "null":
      return null;
    case "boolean":
    case "string":
      return cell as boolean | string;
    case "int":
      return Number.isSafeInteger(Number(cell)) ? Number(cell) : new Json(String(cell));
    case "float":
      return type.bits === 32 ? shortestFloat32(cell as number) : (cell as number);
    case "decimal":
      return new Json(decimalText(BigInt(cell as bigint), type.scale));
    case "date":
      return dateText(Number(cell));
    case "time":
      return timeText(BigInt(cell as bigint), type.unit);
    case "timestamp":
      return timestampText(cell as bigint, type.unit, Boolean(type.zone));
    case "duration":
      return durationText(cell as bigint, type.unit);
    case "binary":
      return Buffer.from(cell as Uint8Array).toString("base64");
    case "uuid":
      return Buffer.from(cell as Uint8Array)
        .toString("hex")
        .replace(/(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
    case "json":
      return parseJsonCell(cell as string);
    case "list":
      return new Json(`[${(cell as NativeValue[]).map((item) => nestedJson(item, type.item))}]`);
    case "struct": {
      const cells = cell as NativeValue[];
      return new Json(`{${type.members.map(({ name, type }, index) => jsonMember(name, cells[index] ?? null, type))}}`);
    }
    case "map": {
      const pairs = cell as [NativeValue, NativeValue][];
      return new Json(`{${pairs.map(([key, item]) => jsonMember(textOf(toValue(key, type.key)), item, type.value))}}`);
    }
  }
}

function jsonMember(name: string, cell: NativeValue, type: NativeType): string {
  return `${JSON.stringify(name)}:${nestedJson(cell, type)}`;
}

/** JSON has no NaN or infinity, so nested ones become strings. */
function nestedJson(cell: NativeValue, type: NativeType): string {
  const value = toValue(cell, type);
  if (typeof value !== "number") return jsonOf(value);
  if (Object.is(value, -0)) return "-0.0";
  return Number.isFinite(value) ? String(value) : `"${value}"`;
}

function parseJsonCell(text: string): Value {
  if (!topLevelTexts(text)) throw new UnsupportedError(TOO_DEEP);
  return isJson(text) ? parseValue(jsonValue(text).text) : text;
}
