// Parquet cannot store a time zone's name or a duration. Like Arrow's libraries, we keep them in its metadata.
import type { KeyValue } from "hyparquet";
import { childrenOf, describeType, mapChildren, type NativeMember, type NativeType } from "../../table/native.js";
import { decodeMessage, encodeSchema, PREFIX_BYTES } from "../arrow/message.js";
import { memberOf, schemaOf } from "../arrow/schema.js";

const KEY = "ARROW:schema";

export function arrowSchemaEntry(members: NativeMember[]): KeyValue {
  return { key: KEY, value: encodeSchema(schemaOf(members)).toString("base64") };
}

export function withArrowSchema(members: NativeMember[], entries: KeyValue[] = []): NativeMember[] {
  const hints = hintsIn(entries.find(({ key }) => key === KEY)?.value);
  return members.map(({ name, type }, index) => ({
    name,
    type: hints[index]?.name === name ? refine(type, hints[index].type) : type,
  }));
}

function hintsIn(base64: string | undefined): NativeMember[] {
  try {
    const { schema } = decodeMessage(Buffer.from(base64 ?? "", "base64").subarray(PREFIX_BYTES));
    return schema?.fields.map((field) => memberOf(field)) ?? [];
  } catch {
    // Parquet's own schema is enough to read by.
    return [];
  }
}

function refine(type: NativeType, hint: NativeType | undefined): NativeType {
  if (hint?.kind === "duration" && describeType(type) === "int64") return hint;
  if (hint?.kind !== type.kind) return type;
  if (type.kind === "timestamp" && type.zone && "zone" in hint) return { ...type, zone: hint.zone ?? type.zone };
  if ((type.kind === "string" || type.kind === "binary") && "large" in hint) return { ...type, large: hint.large };
  const hints = childrenOf(hint);
  return mapChildren(type, (child, index) => refine(child, hints[index]));
}
