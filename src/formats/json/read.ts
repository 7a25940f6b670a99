// Streams the objects of a JSON array, or objects that follow one another. Each keeps its text, and so its digits.

import { type Members, membersOf, nesting } from "../../table/json-text.js";
import { Json } from "../../table/row.js";
import { inputError } from "../../util/errors.js";
import { checkRowSize, type ReadOptions, type Table } from "../format.js";
import { cutRecords, type TextRecord } from "../records.js";
import type { TextInput } from "../text-input.js";
import { objectRows } from "./ndjson.js";
import { findWrapper, type Wrapper } from "./wrapper.js";

const [LF, CR, SPACE, QUOTE, COMMA, OPEN, BACKSLASH, CLOSE, MARK] = [10, 13, 32, 34, 44, 91, 92, 93, 0xfeff];

class ItemCutter {
  readonly #file: string;
  #line: number;
  #itemLine = 0;
  #held: string | undefined;
  #inArray = false;
  #depth = 0;
  #inString = false;
  #escaped = false;
  #afterCr = false;
  /** The characters still to come before a wrapped list. */
  #lead: number;
  /** The objects that are open around a wrapped list. */
  #around: number;
  readonly #wrapped: boolean;
  #pastList = false;

  constructor(file: string, firstLine: number, wrapper?: Wrapper) {
    this.#file = file;
    this.#line = firstLine;
    this.#lead = wrapper?.start ?? 0;
    this.#around = wrapper?.path.length ?? 0;
    this.#wrapped = wrapper !== undefined;
  }

  cut(text: string, records: TextRecord[]): void {
    let from = 0;
    for (let index = 0; index < text.length; index++) {
      const code = text.charCodeAt(index);
      if (this.#inString) {
        this.#withinString(code);
        continue;
      }
      if (code === CR || (code === LF && !this.#afterCr)) this.#line++;
      this.#afterCr = code === CR;
      if (this.#lead > 0) this.#lead--;
      else if (this.#pastList) this.#afterList(code);
      else if (this.#isBetweenItems(code)) {
        if (this.#held !== undefined) records.push(this.#close(text.slice(from, index)));
        if (code === OPEN || code === CLOSE) this.#inArray = code === OPEN;
        this.#pastList = this.#wrapped && code === CLOSE;
      } else {
        if (this.#held === undefined) [this.#held, from, this.#itemLine] = ["", index, this.#line];
        this.#inString = code === QUOTE;
        this.#depth = Math.max(0, this.#depth + nesting(code));
        if (nesting(code) < 0 && this.#depth === 0) records.push(this.#close(text.slice(from, index + 1)));
      }
    }
    if (this.#held !== undefined) this.#held = this.#checked(this.#held + text.slice(from));
  }

  end(records: TextRecord[]): void {
    if (this.#depth > 0 || this.#inString || this.#inArray || this.#around > 0) {
      const line = this.#held === undefined ? this.#line : this.#itemLine;
      throw inputError(
        this.#file,
        line,
        "the JSON ends before its brackets close; look for a missing one, or get the file again",
      );
    }
    if (this.#held !== undefined) records.push(this.#close(""));
  }

  #isBetweenItems(code: number): boolean {
    if (code === OPEN) return !this.#inArray && this.#held === undefined;
    return this.#depth === 0 && (code === COMMA || code === CLOSE || code <= SPACE || code === MARK);
  }

  #withinString(code: number): void {
    if (code === LF || code === CR)
      throw inputError(this.#file, this.#line, 'a string is not closed; look for a missing "');
    this.#inString = this.#escaped || code !== QUOTE;
    this.#escaped = !this.#escaped && code === BACKSLASH;
  }

  #afterList(code: number): void {
    if (this.#around === 0 && code > SPACE) {
      throw inputError(this.#file, this.#line, "a second JSON document follows the first; give each a file of its own");
    }
    this.#inString = code === QUOTE;
    this.#around += nesting(code);
  }

  #close(rest: string): TextRecord {
    const text = this.#checked(this.#held + rest);
    this.#held = undefined;
    return { text, line: this.#itemLine };
  }

  #checked(text: string): string {
    checkRowSize(text, this.#file, this.#itemLine, "the file must be an array of rows, with its brackets closed");
    return text;
  }
}

/** A bare string is an address, as a line of text is. */
function itemMembers(text: string): Members | string {
  return membersOf(text.startsWith('"') ? `{"address":${text}}` : text);
}

/** A feature's properties are its columns, followed by its geometry and whatever else it has. */
function featureMembers(text: string): Members | string {
  const feature = membersOf(text);
  if (typeof feature === "string") return feature;
  const properties = feature.values[feature.names.indexOf("properties")] ?? new Json("{}");
  const row = properties instanceof Json ? membersOf(properties.text) : "its properties are not a JSON object";
  if (typeof row === "string") return row;
  for (const [index, key] of feature.names.entries()) {
    if (key === "type" || key === "properties") continue;
    let name = key;
    while (row.names.includes(name)) name = `feature_${name}`;
    row.names.push(name);
    row.values.push(feature.values[index]);
  }
  return row;
}

export function readJson(input: TextInput, { hints }: ReadOptions): Table {
  const { text, source, firstLine } = input;
  const wrapper = findWrapper(input, hints);
  if (wrapper) source.note(`rows from "${wrapper.path.join(".")}"`);
  const records = cutRecords(text, new ItemCutter(source.name, firstLine, wrapper));
  return { rows: objectRows(records, source.name, wrapper?.geojson ? featureMembers : itemMembers) };
}
