// Assembles nested values from leaf columns by their definition and repetition levels.
// hyparquet's own assembly rounds decimals and reorders maps.
import type { SchemaElement } from "hyparquet";
import { childrenOf, type NativeMember, type NativeType, type NativeValue } from "../../table/native.js";
import { LIMITS } from "../../util/limits.js";
import { TOO_DEEP, UnsupportedError, unsupportedType } from "../typed/errors.js";
import { float16, perDay } from "../typed/scalars.js";
import type { RowMeter } from "../typed/table.js";
import { ColumnReader, type Levels } from "./column-reader.js";
import type { PhysicalValue } from "./encodings.js";
import { leafType } from "./types.js";

interface FieldReader extends NativeMember {
  leaves: ColumnReader[];
  read: () => NativeValue;
}

const JULIAN_1970 = 2_440_588;
/** A list takes two levels of the schema. */
const MAX_SCHEMA_DEPTH = 2 * LIMITS.jsonDepth + 1;

export function fieldReaders(
  schema: SchemaElement[],
  meter: RowMeter,
  reserve: (change: number) => void,
): FieldReader[] {
  let position = 1;
  const childrenIn = ({ num_children = 0 }: SchemaElement, levels: Levels, path: SchemaElement[]): FieldReader[] => {
    const children: FieldReader[] = [];
    while (children.length < num_children) children.push(visit(levels, path));
    return children;
  };
  const visit = (outer: Levels, path: SchemaElement[]): FieldReader => {
    if (path.length > MAX_SCHEMA_DEPTH) throw new UnsupportedError(TOO_DEEP);
    const element = schema[position++] as SchemaElement;
    const { repetition_type: repetition, name = "" } = element;
    const column = path[0]?.name ?? name;
    const levels = {
      definition: outer.definition + (repetition === "REQUIRED" ? 0 : 1),
      repetition: outer.repetition + (repetition === "REPEATED" ? 1 : 0),
    };
    const children = childrenIn(element, levels, [...path, element]);
    if (children.length === 0 && !element.type) throw unsupportedType(column, "empty struct");
    const node =
      children.length > 0
        ? group(element, children, path.at(-1), meter)
        : scalar(element, leafType(element, column), new ColumnReader(element, levels, reserve), meter);
    return { name, ...repeat(node, levels, repetition === "REPEATED", meter) };
  };
  return childrenIn(schema[0] as SchemaElement, { definition: 0, repetition: 0 }, []);
}

type Unnamed = Omit<FieldReader, "name">;

const annotation = (element?: SchemaElement): string => element?.logical_type?.type ?? element?.converted_type ?? "";

/** Wraps the reader of a required value so that it reads an optional one or, if `repeated`, a list. */
function repeat({ type, leaves, read }: Unnamed, levels: Levels, repeated: boolean, meter: RowMeter): Unnamed {
  const first = leaves[0] as ColumnReader;
  const once = (): NativeValue => {
    meter.count();
    if (first.definition >= levels.definition) return read();
    for (const leaf of leaves) leaf.next();
    return null;
  };
  if (!repeated) return { type, leaves, read: once };
  const many = (): NativeValue => {
    const empty = first.definition < levels.definition;
    const items = [once()];
    while (!empty && first.repetition === levels.repetition) items.push(once());
    return empty ? [] : items;
  };
  return { type: { kind: "list", item: type }, leaves, read: many };
}

function group(
  element: SchemaElement,
  children: FieldReader[],
  parent: SchemaElement | undefined,
  meter: RowMeter,
): Unnamed {
  const only = children.length === 1 ? children[0] : undefined;
  const repeated = element.repetition_type === "REPEATED";
  if (only?.type.kind === "list" && annotation(element) === "LIST") return only;
  if (only?.type.kind === "list" && annotation(element).startsWith("MAP") && !repeated) {
    const [key, value] = childrenOf(only.type.item);
    return key && value ? { ...only, type: { kind: "map", key, value } } : only;
  }
  // Under these names, older writers' repeated group is the item itself and not its wrapper.
  const isItem = element.name === "array" || element.name === `${parent?.name}_tuple`;
  if (only && repeated && annotation(parent) === "LIST" && !isItem) return only;
  const names = children.reduce((sum, { name }) => sum + name.length, 0);
  return {
    type: { kind: "struct", members: children.map(({ name, type }) => ({ name, type })) },
    leaves: children.flatMap(({ leaves }) => leaves),
    read() {
      meter.count(names);
      return children.map(({ read }) => read());
    },
  };
}

function scalar(element: SchemaElement, type: NativeType, leaf: ColumnReader, meter: RowMeter): Unnamed {
  const convert = (value: PhysicalValue | null): NativeValue => {
    if (value === null) throw new Error("the columns of a struct disagree");
    if (!(value instanceof Uint8Array)) {
      if (type.kind === "string" || type.kind === "binary") throw new Error("a value is not of its column's type");
      if (type.kind !== "int" || type.signed) return value;
      return typeof value === "bigint" ? BigInt.asUintN(64, value) : Number(value) >>> 0;
    }
    const bytes = value as Buffer;
    if (element.type === "INT96")
      return BigInt(bytes.readInt32LE(8) - JULIAN_1970) * perDay(9) + bytes.readBigInt64LE();
    if (type.kind === "float") return float16(Buffer.from(value).readUInt16LE());
    if (type.kind !== "decimal") return meter.bytes(value, type);
    if (value.length > 64) throw new Error("a decimal is longer than its type");
    return BigInt.asIntN(value.length * 8, BigInt(`0x0${Buffer.from(value).toString("hex")}`));
  };
  return { type, leaves: [leaf], read: () => convert(leaf.next()) };
}
