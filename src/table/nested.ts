// Members of nested JSON, which flags reach by a path such as `location.street`.
import { isProxy } from "node:util/types";
import { membersOf, parseValue, topLevelTexts } from "./json-text.js";
import { OriginalValue } from "./plain.js";
import { type Columns, Json, type Row, type Value } from "./row.js";

const MAX_PATHS = 1000;

/** An array's members are its positions, from 0. */
function entriesOf(value: Value): [string, Value][] {
  if (!(value instanceof Json)) return [];
  if (value.text.startsWith("[")) {
    return (topLevelTexts(value.text) ?? []).map((text, index) => [String(index), parseValue(text)]);
  }
  const members = value.text.startsWith("{") ? membersOf(value.text) : "";
  return typeof members === "string" ? [] : members.names.map((name, index) => [name, members.values[index]]);
}

export function isNested(value: Value): value is Json {
  return value instanceof Json && (value.text.startsWith("{") || value.text.startsWith("["));
}

/** Adds to each column the nested paths that these rows show. They are found lazily, since few runs need them. */
export function withPaths(columns: Columns, rows: readonly Row[]): Columns {
  const samples = new Map<string, Value[]>();
  for (const row of rows) {
    for (const [index, value] of row.values.entries()) {
      const name = row.columns[index]?.name as string;
      if (value instanceof OriginalValue || isNested(value))
        samples.get(name)?.push(value) ?? samples.set(name, [value]);
    }
  }
  return columns.map((column) => {
    const values = samples.get(column.name);
    if (!values) return column;
    let paths: string[] | undefined;
    const get = (): string[] => {
      paths ??= pathsIn(values, column.name);
      return paths;
    };
    const hasPath = (path: string): boolean =>
      values.some((value) => valueAt([[column.name, value]], path) !== undefined);
    return Object.defineProperties({ ...column }, { paths: { get }, hasPath: { value: hasPath } });
  });
}

function pathsIn(values: Value[], name: string): string[] {
  const paths = new Set<string>();
  const visit = (value: unknown, path: string): void => {
    const own = value instanceof OriginalValue ? value.original : value;
    for (const [key, member] of own instanceof Json ? entriesOf(own) : dataEntries(own)) {
      if (paths.size >= MAX_PATHS) return;
      paths.add(`${path}.${key}`);
      visit(member, `${path}.${key}`);
    }
  };
  for (const value of values) visit(value, name);
  return [...paths];
}

/** A caller's object as far as it can be seen without running its code: no getter, and no `toJSON`. */
function* dataEntries(object: unknown): Generator<[string, unknown]> {
  if (
    typeof object !== "object" ||
    object === null ||
    isProxy(object) ||
    ArrayBuffer.isView(object) ||
    "toJSON" in object
  )
    return;
  if (object instanceof Map) for (const [key, value] of object) yield [String(key), value];
  for (const key of Array.isArray(object) ? object.keys() : Object.keys(object)) {
    yield [String(key), Object.getOwnPropertyDescriptor(object, key)?.value];
  }
}

/** Keys may hold dots themselves. */
export function valueAt(entries: [string, Value][], path: string): Value {
  const whole = entries.find(([key]) => key === path);
  if (whole) return whole[1];
  const [key, value] = entries.find(([key, value]) => path.startsWith(`${key}.`) && isNested(value)) ?? [];
  return key === undefined ? undefined : valueAt(entriesOf(value), path.slice(key.length + 1));
}

/** The scalars within a value, in their order. */
export function leavesOf(value: Value): Value[] {
  return isNested(value) ? entriesOf(value).flatMap(([, member]) => leavesOf(member)) : [value];
}
