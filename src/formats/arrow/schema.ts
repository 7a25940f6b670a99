// Converts between Arrow's types and ours.
import * as arrow from "@uwdata/flechette";
import { type DataType, type Field, type Schema, Type } from "@uwdata/flechette";
import type { NativeMember, NativeType, TimeUnit } from "../../table/native.js";
import { unsupportedType } from "../typed/errors.js";

const EXTENSION = "ARROW:extension:name";

export function memberOf(field: Field, column = field.name ?? ""): NativeMember {
  const type = nativeOf(field.type, column);
  const extension = field.metadata?.get(EXTENSION);
  const name = field.name ?? "";
  if (extension === "arrow.json" && type.kind === "string") return { name, type: { kind: "json" } };
  if (extension === "arrow.uuid" && type.kind === "binary" && type.width === 16)
    return { name, type: { kind: "uuid" } };
  return { name, type };
}

export function nativeOf(type: DataType, column = ""): NativeType {
  const child = (field: Field | undefined): NativeType => memberOf(field as Field, column).type;
  switch (type.typeId) {
    case Type.Null:
      return { kind: "null" };
    case Type.Bool:
      return { kind: "boolean" };
    case Type.Int:
      return { kind: "int", bits: type.bitWidth, signed: type.signed };
    case Type.Float:
      return { kind: "float", bits: type.precision === 2 ? 64 : 32 };
    case Type.Decimal:
      return { kind: "decimal", precision: type.precision, scale: type.scale };
    case Type.Date:
      return { kind: "date" };
    case Type.Time:
    case Type.Duration:
      return { kind: type.typeId === Type.Time ? "time" : "duration", unit: (type.unit * 3) as TimeUnit };
    case Type.Timestamp:
      return { kind: "timestamp", unit: (type.unit * 3) as TimeUnit, zone: type.timezone || undefined };
    case Type.Utf8:
    case Type.Utf8View:
    case Type.LargeUtf8:
      return { kind: "string", large: type.typeId === Type.LargeUtf8 };
    case Type.Binary:
    case Type.BinaryView:
    case Type.LargeBinary:
      return { kind: "binary", large: type.typeId === Type.LargeBinary };
    case Type.FixedSizeBinary:
      return { kind: "binary", width: type.stride };
    case Type.List:
    case Type.LargeList:
    case Type.ListView:
    case Type.LargeListView:
    case Type.FixedSizeList:
      return { kind: "list", item: child(type.children[0]) };
    case Type.Struct:
      return { kind: "struct", members: type.children.map((field) => memberOf(field, column)) };
    case Type.Map: {
      const [key, value] = fieldsIn(type.children[0].type);
      return { kind: "map", key: child(key), value: child(value) };
    }
    case Type.Dictionary:
      return nativeOf(type.dictionary, column);
    default:
      throw unsupportedType(column, Object.entries(Type).find(([, id]) => id === type.typeId)?.[0] ?? "unknown");
  }
}

export function fieldsIn(type: DataType): Field[] {
  return "children" in type ? type.children : [];
}

export function schemaOf(members: NativeMember[]): Schema {
  return { fields: members.map(({ name, type }) => fieldOf(name, type)) };
}

function fieldOf(name: string, type: NativeType, nullable = true): Field {
  const extension =
    type.kind === "json" || type.kind === "uuid" ? new Map([[EXTENSION, `arrow.${type.kind}`]]) : undefined;
  return arrow.field(name, arrowOf(type), nullable, extension);
}

function arrowOf(type: NativeType): DataType {
  switch (type.kind) {
    case "null":
      return arrow.nullType();
    case "boolean":
      return arrow.bool();
    case "int":
      return arrow.int(type.bits as 64, type.signed);
    case "float":
      return type.bits === 32 ? arrow.float32() : arrow.float64();
    case "decimal":
      return arrow.decimal(type.precision, type.scale, type.precision > 38 ? 256 : 128);
    case "date":
      return arrow.dateDay();
    case "time":
    case "duration":
      return (type.kind === "time" ? arrow.time : arrow.duration)((type.unit / 3) as 0);
    case "timestamp":
      return arrow.timestamp((type.unit / 3) as 0, type.zone);
    case "json":
    case "string":
      return "large" in type && type.large ? arrow.largeUtf8() : arrow.utf8();
    case "uuid":
      return arrow.fixedSizeBinary(16);
    case "binary":
      if (type.width !== undefined) return arrow.fixedSizeBinary(type.width);
      return type.large ? arrow.largeBinary() : arrow.binary();
    case "list":
      return arrow.list(fieldOf("item", type.item));
    case "map":
      return arrow.map(fieldOf("key", type.key, false), fieldOf("value", type.value));
    case "struct":
      return arrow.struct(schemaOf(type.members).fields);
  }
}
