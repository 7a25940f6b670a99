// Streams the XML of a workbook's parts, and handles the `_xHHHH_` escapes that xlsx adds to XML.
import { TextDecoder } from "node:util";
import { SaxesParser } from "saxes";
import { GeosluiceError } from "../../util/errors.js";
import { describeLimit, LIMITS } from "../../util/limits.js";
import { damaged, type Part } from "./archive.js";

const MAX_DEPTH = 100;
const UNWRITABLE = String.raw`[\0-\x08\v\f\x0e-\x1f\ufffe\uffff\p{Surrogate}]`;
const ESCAPED = new RegExp(`[&<>"\\r]|${UNWRITABLE}|_(?=x[\\dA-Fa-f]{4}(?:_|${UNWRITABLE}))`, "gu");
const ENTITIES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\r": "&#13;" };

export type Attributes = Record<string, string | undefined>;

/** Element names are given without their namespace prefixes. */
export interface Visitor {
  open?: (name: string, attributes: Attributes, parent: string | undefined) => void;
  /** The text of values, formulas and strings, without the phonetic guides of Japanese text. */
  text?: (text: string, within: string) => void;
  close?: (name: string) => void;
  /** The error for a text or a tag that is longer than a row may be. */
  tooLong?: () => Error;
}

/** Yields after each chunk, with the fraction of the part that has been read. */
export async function* walk(part: Part, visitor: Visitor): AsyncGenerator<number> {
  const parser = new SaxesParser({ xmlns: false, position: false });
  const path: string[] = [];
  let sinceTag = 0;
  const onText = (text: string): void => {
    const within = path.at(-1);
    if (within === "v" || within === "f" || (within === "t" && path.at(-2) !== "rPh")) visitor.text?.(text, within);
  };
  parser.on("opentag", ({ name, attributes }) => {
    const local = name.slice(name.indexOf(":") + 1);
    sinceTag = 0;
    visitor.open?.(local, attributes, path.at(-1));
    if (path.push(local) > MAX_DEPTH) throw new Error("its XML is nested too deep");
  });
  parser.on("closetag", () => {
    const name = path.pop() as string;
    visitor.close?.(name);
  });
  parser.on("text", onText);
  parser.on("cdata", onText);
  let decoder: TextDecoder | undefined;
  let done = 0;
  try {
    for await (const chunk of part.bytes()) {
      decoder ??= new TextDecoder({ 255: "utf-16le", 254: "utf-16be" }[chunk[0] as number], { fatal: true });
      if (sinceTag > LIMITS.rowBytes) throw visitor.tooLong?.() ?? textTooLong(part.file);
      parser.write(decoder.decode(chunk, { stream: true }));
      sinceTag += chunk.length;
      done += chunk.length;
      yield done / part.size;
    }
    parser.close();
  } catch (error) {
    throw damaged(part.file, error);
  }
}

export async function walkAll(part: Part | undefined, visitor: Visitor): Promise<void> {
  if (part) for await (const _ of walk(part, visitor));
}

export function textTooLong(file: string): GeosluiceError {
  return new GeosluiceError(
    `${file}: a text is longer than ${describeLimit("rowBytes")} for a row; shorten or remove it`,
  );
}

export function unescapeText(text: string): string {
  return text.replace(/_x([\dA-Fa-f]{4})_/g, (_, code) => String.fromCharCode(Number.parseInt(code, 16)));
}

export function escapeText(text: string): string {
  return text.replace(
    ESCAPED,
    (found) => ENTITIES[found] ?? `_x${found.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0")}_`,
  );
}
