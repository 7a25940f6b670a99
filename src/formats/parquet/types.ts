// Converts between Parquet's types and ours.
import type { SchemaElement as StoredElement } from "hyparquet";
import type { SchemaElement } from "hyparquet-writer";
import { mapChildren, type NativeType, STRING, type TimeUnit } from "../../table/native.js";
import { unsupportedType } from "../typed/errors.js";

const UNITS = ["MILLIS", "MICROS", "NANOS"] as const;
const unitOf = (name: string): TimeUnit => ((UNITS.findIndex((unit) => name.endsWith(unit)) + 1) * 3) as TimeUnit;
const unitName = (unit: TimeUnit): (typeof UNITS)[number] => UNITS[unit / 3 - 1] ?? "MILLIS";

/** Prefers the logical type, and falls back on the converted type, which is all that older writers give. */
export function leafType(element: StoredElement, column: string): NativeType {
  const { type, logical_type: logical, converted_type: converted = "" } = element;
  const name: string = logical?.type ?? converted;
  if (logical?.type === "INTEGER") {
    if (![8, 16, 32, 64].includes(logical.bitWidth)) throw new Error("an integer has no known width");
    return { kind: "int", bits: logical.bitWidth, signed: logical.isSigned };
  }
  if (/^U?INT_/.test(name)) return { kind: "int", bits: Number(name.split("_")[1]), signed: name.startsWith("I") };
  if (name === "DECIMAL") {
    const { precision = 0, scale = 0 } = logical?.type === "DECIMAL" ? logical : element;
    return { kind: "decimal", precision, scale };
  }
  if (name.startsWith("TIME")) {
    const { unit, isAdjustedToUTC } = logical && "unit" in logical ? logical : { unit: name, isAdjustedToUTC: true };
    if (!name.startsWith("TIMESTAMP")) return { kind: "time", unit: unitOf(unit) };
    return { kind: "timestamp", unit: unitOf(unit), zone: isAdjustedToUTC ? "UTC" : undefined };
  }
  if (name === "INTERVAL") throw unsupportedType(column, "interval");
  if (["STRING", "UTF8", "ENUM"].includes(name)) return STRING;
  if (["DATE", "JSON", "UUID", "NULL"].includes(name)) return { kind: name.toLowerCase() as "date" };
  if (name === "FLOAT16" || type === "FLOAT" || type === "DOUBLE")
    return { kind: "float", bits: type === "DOUBLE" ? 64 : 32 };
  if (type === "INT32" || type === "INT64") return { kind: "int", bits: type === "INT32" ? 32 : 64, signed: true };
  if (type === "INT96") return { kind: "timestamp", unit: 9 };
  if (type === "BOOLEAN") return { kind: "boolean" };
  return { kind: "binary", width: type === "FIXED_LEN_BYTE_ARRAY" ? element.type_length : undefined };
}

/** The nearest type that Parquet has. It lacks seconds, scales outside the precision, empty structs and zero widths. */
export function storable(type: NativeType): NativeType {
  if ((type.kind === "time" || type.kind === "timestamp") && type.unit === 0) return { ...type, unit: 3 };
  if (type.kind === "struct" && type.members.length === 0) return { kind: "json" };
  if (type.kind === "binary" && type.width === 0) return { kind: "binary" };
  if (type.kind !== "decimal") return mapChildren(type, storable);
  const scale = Math.max(type.scale, 0);
  return { ...type, scale, precision: Math.max(type.precision + scale - type.scale, scale) };
}

export function elementsOf(name: string, type: NativeType, required = false): SchemaElement[] {
  const base = { name, repetition_type: required ? "REQUIRED" : "OPTIONAL" } as const;
  const repeated = (kind: "LIST" | "MAP", group: string, children: SchemaElement[][]): SchemaElement[] => [
    { ...base, converted_type: kind, logical_type: { type: kind }, num_children: 1 },
    { name: group, repetition_type: "REPEATED", num_children: children.length },
    ...children.flat(),
  ];
  if (type.kind === "list") return repeated("LIST", "list", [elementsOf("element", type.item)]);
  if (type.kind === "map")
    return repeated("MAP", "key_value", [elementsOf("key", type.key, true), elementsOf("value", type.value)]);
  if (type.kind !== "struct") return [{ ...base, ...leafElement(type) }];
  const members = type.members.flatMap((member) => elementsOf(member.name, member.type));
  return [{ ...base, num_children: type.members.length }, ...members];
}

function leafElement(type: NativeType): Omit<SchemaElement, "name"> {
  switch (type.kind) {
    case "null":
      return { type: "INT32", logical_type: { type: "NULL" } };
    case "boolean":
      return { type: "BOOLEAN" };
    case "int":
      return {
        type: type.bits === 64 ? "INT64" : "INT32",
        converted_type: `${type.signed ? "" : "U"}INT_${type.bits}` as "INT_64",
      };
    case "float":
      return { type: type.bits === 32 ? "FLOAT" : "DOUBLE" };
    case "decimal": {
      const { precision, scale } = type;
      const type_length = Math.ceil((precision * Math.log2(10) + 1) / 8);
      return { type: "FIXED_LEN_BYTE_ARRAY", type_length, converted_type: "DECIMAL", precision, scale };
    }
    case "date":
      return { type: "INT32", converted_type: "DATE" };
    case "time":
      return {
        type: type.unit > 3 ? "INT64" : "INT32",
        logical_type: { type: "TIME", unit: unitName(type.unit), isAdjustedToUTC: false },
      };
    case "timestamp":
      return {
        type: "INT64",
        logical_type: { type: "TIMESTAMP", unit: unitName(type.unit), isAdjustedToUTC: Boolean(type.zone) },
      };
    case "duration":
      return { type: "INT64" };
    case "uuid":
      return { type: "FIXED_LEN_BYTE_ARRAY", type_length: 16, logical_type: { type: "UUID" } };
    case "binary":
      return type.width ? { type: "FIXED_LEN_BYTE_ARRAY", type_length: type.width } : { type: "BYTE_ARRAY" };
    // With the converted type JSON, hyparquet-writer would stringify the text a second time.
    case "json":
      return { type: "BYTE_ARRAY", logical_type: { type: "JSON" } };
    default:
      return { type: "BYTE_ARRAY", converted_type: "UTF8", logical_type: { type: "STRING" } };
  }
}
