// Infers a type for a column that came without one.

import { FLOAT64, INT64, type NativeType, STRING } from "../../table/native.js";
import { type Column, type ColumnType, textOf, type Value } from "../../table/row.js";
import { entriesOf, itemsOf, toCell } from "./to-cell.js";
import { toValue } from "./to-value.js";

const JSON_TEXT: NativeType = { kind: "json" };
const BOOLEAN: NativeType = { kind: "boolean" };
const DECLARED: Record<ColumnType, NativeType> = {
  string: STRING,
  number: FLOAT64,
  integer: INT64,
  boolean: BOOLEAN,
  json: JSON_TEXT,
};
const INTEGERS: NativeType[] = [
  INT64,
  { kind: "int", bits: 64, signed: false },
  { kind: "decimal", precision: 38, scale: 0 },
];
/** Beyond these, keys are data rather than names, and other programs refuse the schema. */
const [MAX_MEMBERS, MAX_DEPTH] = [256, 16];

/** Undefined if the type must be inferred. So it must for the null type, as later files may fill that column. */
export function declaredType({ native, type, struct }: Column): NativeType | undefined {
  if (native) return native.kind === "null" || native.tentative ? undefined : native;
  if (type) return DECLARED[type];
  const members = struct?.map((member) => ({ name: member.name, type: declaredType(member) ?? STRING }));
  return members?.length ? { kind: "struct", members } : undefined;
}

/** Whether a value survives a round trip through the type. A number in a string column comes back as text. */
export function stillOfType(value: Value, type: NativeType): boolean {
  const cell = toCell(value, type);
  return cell !== undefined && (typeof toValue(cell, type) === "string") === (typeof value === "string");
}

/** The narrowest type that holds every one of these values. */
export function inferType(sample: readonly Value[], depth = 0): NativeType {
  const values = sample.filter((value) => value !== null && value !== undefined);
  if (values.every((value) => typeof value === "string")) return STRING;
  const [lists, objects] = [values.map(itemsOf), values.map(entriesOf)];
  if (!lists.some(Boolean) && !objects.some(Boolean)) return scalarType(values);
  if (depth >= MAX_DEPTH) return JSON_TEXT;
  if (lists.every((items) => items !== undefined)) return { kind: "list", item: inferType(lists.flat(), depth + 1) };
  if (!objects.every((entries) => entries !== undefined)) return JSON_TEXT;
  const members = new Map<string, Value[]>();
  for (const [name, value] of objects.flat()) members.get(name)?.push(value) ?? members.set(name, [value]);
  if (members.size === 0 || members.size > MAX_MEMBERS) return JSON_TEXT;
  return { kind: "struct", members: [...members].map(([name, seen]) => ({ name, type: inferType(seen, depth + 1) })) };
}

function scalarType(values: Value[]): NativeType {
  const integral = values.every((value) => /^-?\d+$/.test(textOf(value)));
  const candidates = integral ? [...INTEGERS, FLOAT64] : [BOOLEAN, FLOAT64];
  return candidates.find((type) => values.every((value) => toCell(value, type) !== undefined)) ?? STRING;
}
