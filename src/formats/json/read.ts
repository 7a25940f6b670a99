// Streams the objects of a JSON array, or objects that follow one another. Each stays text, so no digit is lost.

import { type Members, membersOf, nesting } from "../../table/json-text.js";
import { Json } from "../../table/row.js";
import { inputError } from "../../util/errors.js";
import { checkRowSize, type ReadOptions, type Table } from "../format.js";
import { cutRecords, type TextRecord } from "../records.js";
import type { TextInput } from "../text-input.js";
import { objectRows } from "./ndjson.js";
import { findWrapper, type Wrapper } from "./wrapper.js";

const [LF, CR, SPACE, QUOTE, COMMA, OPEN, BACKSLASH, CLOSE, BOM] = [10, 13, 32, 34, 44, 91, 92, 93, 0xfeff];

const MAX_TAIL_LENGTH = 1000;

class ItemCutter {
  readonly #file: string;
  #line: number;
  #itemLine = 0;
  #pending: string | undefined;
  #inArray = false;
  #depth = 0;
  #inString = false;
  #escaped = false;
  #afterCr = false;
  /** How many characters remain to be skipped before a wrapped list opens. */
  #beforeList: number;
  /** How many of the objects around a wrapped list are still open. */
  #openWrappers: number;
  readonly #wrapped: boolean;
  #pastList = false;
  /** The start of the text that follows a wrapped list. */
  #tail = "";
  readonly #onEnd: (tail: string) => void;

  constructor(file: string, firstLine: number, wrapper: Wrapper | undefined, onEnd: (tail: string) => void) {
    this.#file = file;
    this.#onEnd = onEnd;
    this.#line = firstLine;
    this.#beforeList = wrapper?.start ?? 0;
    this.#openWrappers = wrapper?.path.length ?? 0;
    this.#wrapped = wrapper !== undefined;
  }

  cut(text: string, records: TextRecord[]): void {
    let from = 0;
    for (let index = 0; index < text.length; index++) {
      const code = text.charCodeAt(index);
      if (this.#pastList && code > SPACE && this.#tail.length < MAX_TAIL_LENGTH) this.#tail += text[index];
      if (this.#inString) {
        this.#withinString(code);
        continue;
      }
      if (code === CR || (code === LF && !this.#afterCr)) this.#line++;
      this.#afterCr = code === CR;
      if (this.#beforeList > 0) this.#beforeList--;
      else if (this.#pastList) this.#afterList(code);
      else if (this.#isBetweenItems(code)) {
        if (this.#pending !== undefined) records.push(this.#close(text.slice(from, index)));
        if (code === OPEN || code === CLOSE) this.#inArray = code === OPEN;
        this.#pastList = this.#wrapped && code === CLOSE;
      } else {
        if (this.#pending === undefined) [this.#pending, from, this.#itemLine] = ["", index, this.#line];
        this.#inString = code === QUOTE;
        this.#depth = Math.max(0, this.#depth + nesting(code));
        if (nesting(code) < 0 && this.#depth === 0) records.push(this.#close(text.slice(from, index + 1)));
      }
    }
    if (this.#pending !== undefined) this.#pending = this.#checked(this.#pending + text.slice(from));
  }

  end(records: TextRecord[]): void {
    if (this.#depth > 0 || this.#inString || this.#inArray || this.#openWrappers > 0) {
      const line = this.#pending === undefined ? this.#line : this.#itemLine;
      const remedy = "look for a missing one, or get the file again";
      throw inputError(this.#file, line, `the JSON ends before its brackets close; ${remedy}`);
    }
    if (this.#pending !== undefined) records.push(this.#close(""));
    this.#onEnd(this.#tail);
  }

  #isBetweenItems(code: number): boolean {
    if (code === OPEN) return !this.#inArray && this.#pending === undefined;
    return this.#depth === 0 && (code === COMMA || code === CLOSE || code <= SPACE || code === BOM);
  }

  #withinString(code: number): void {
    if (code === LF || code === CR)
      throw inputError(this.#file, this.#line, 'a string is not closed; look for a missing "');
    this.#inString = this.#escaped || code !== QUOTE;
    this.#escaped = !this.#escaped && code === BACKSLASH;
  }

  #afterList(code: number): void {
    if (this.#openWrappers === 0 && code > SPACE) {
      throw inputError(this.#file, this.#line, "a second JSON document follows the first; give each a file of its own");
    }
    this.#inString = code === QUOTE;
    this.#openWrappers += nesting(code);
  }

  #close(rest: string): TextRecord {
    const text = this.#checked(this.#pending + rest);
    this.#pending = undefined;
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
  return { ...row, lost: row.lost ?? feature.lost };
}

const GEOJSON_TYPE = /"type":"FeatureCollection",|,"type":"FeatureCollection"/;
/** A wrapper that has nothing but the keys that lead to its list. */
const ONLY_KEYS = /^(\{"[^"]*":)*\}*$/;

export function readJson(input: TextInput, { hints }: ReadOptions): Table {
  const { text, source, firstLine } = input;
  const wrapper = findWrapper(input, hints);
  if (wrapper) source.note(`rows from "${wrapper.path.join(".")}"`);
  const checkWrapper = (tail: string): void => {
    const around = (input.sample.slice(0, wrapper?.start ?? 0).replace(/\s/g, "") + tail).replace(GEOJSON_TYPE, "");
    if (!wrapper) return;
    const path = wrapper.path.join(".");
    if (!ONLY_KEYS.test(around)) source.passOver(`what it holds beside "${path}"`);
    else if (!wrapper.geojson) source.passOver(`the name "${path}" of its list`);
  };
  const records = cutRecords(text, new ItemCutter(source.name, firstLine, wrapper, checkWrapper));
  return { rows: objectRows(records, source, wrapper?.geojson ? featureMembers : itemMembers) };
}
