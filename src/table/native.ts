// The types that Parquet and Arrow have in common, and their values as the files store them.

/** The number of decimal places of a second: 0 for seconds, 9 for nanoseconds. */
export type TimeUnit = 0 | 3 | 6 | 9;

export interface NativeMember {
  name: string;
  type: NativeType;
}

export type NativeType =
  | { kind: "null" | "boolean" | "date" | "json" | "uuid" }
  | { kind: "int"; bits: number; signed: boolean }
  | { kind: "float"; bits: number }
  | { kind: "decimal"; precision: number; scale: number }
  | { kind: "time" | "duration"; unit: TimeUnit }
  | { kind: "timestamp"; unit: TimeUnit; zone?: string }
  | { kind: "string"; large?: boolean }
  | { kind: "binary"; large?: boolean; width?: number }
  | { kind: "list"; item: NativeType }
  | { kind: "map"; key: NativeType; value: NativeType }
  | { kind: "struct"; members: NativeMember[] };

/** Dates and times count their unit, and decimals are unscaled. A struct is an array, and a map an array of pairs. */
export type NativeValue = null | boolean | number | bigint | string | Uint8Array | NativeValue[];

export const STRING: NativeType = { kind: "string" };
export const INT64: NativeType = { kind: "int", bits: 64, signed: true };
export const FLOAT64: NativeType = { kind: "float", bits: 64 };

export function childrenOf(type: NativeType): NativeType[] {
  if (type.kind === "list") return [type.item];
  if (type.kind === "map") return [type.key, type.value];
  return type.kind === "struct" ? type.members.map((member) => member.type) : [];
}

export function mapChildren(type: NativeType, change: (child: NativeType, index: number) => NativeType): NativeType {
  if (type.kind === "list") return { ...type, item: change(type.item, 0) };
  if (type.kind === "map") return { ...type, key: change(type.key, 0), value: change(type.value, 1) };
  if (type.kind !== "struct") return type;
  return { ...type, members: type.members.map(({ name, type }, index) => ({ name, type: change(type, index) })) };
}

export function describeType(type: NativeType): string {
  switch (type.kind) {
    case "int":
      return `${type.signed ? "" : "u"}int${type.bits}`;
    case "float":
      return `float${type.bits}`;
    case "decimal":
      return `decimal(${type.precision}, ${type.scale})`;
    case "time":
    case "duration":
    case "timestamp":
      return `${type.kind}[${["s", "ms", "us", "ns"][type.unit / 3]}${"zone" in type && type.zone ? `, ${type.zone}` : ""}]`;
    case "struct":
      return `struct<${type.members.map((member) => `${member.name}: ${describeType(member.type)}`).join(", ")}>`;
    case "list":
    case "map":
      return `${type.kind}<${childrenOf(type).map(describeType).join(", ")}>`;
    default:
      return type.kind;
  }
}
