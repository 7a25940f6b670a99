// What a workbook holds besides its cells: the list of sheets, the number formats and the shared strings.
import { posix } from "node:path";
import { GeosluiceError } from "../../util/errors.js";
import { LIMITS, MiB } from "../../util/limits.js";
import { type Archive, damaged, type Part } from "./archive.js";
import { patternOf } from "./numbers.js";
import { type Attributes, textTooLong, unescapeText, walkAll } from "./xml.js";

const MAX_SETTINGS_BYTES = 32 * MiB;
const MAX_STRINGS_BYTES = 256 * MiB;
const OTHER_ZIPS: [RegExp, string][] = [
  [/^xl\/workbook\.bin$/, "a binary .xlsb workbook; save it as .xlsx or CSV"],
  [/^content\.xml$/, "an OpenDocument file, such as .ods; save it as .xlsx or CSV"],
  [/^index\/document\.iwa$/, "an Apple Numbers file; export it as .xlsx or CSV"],
  [/^(word|ppt)\//, "a Word or PowerPoint file; copy its table to a spreadsheet, and save that as .xlsx or CSV"],
];

export interface Sheet {
  name: string;
  visible: boolean;
  path: string;
}

export interface Workbook {
  archive: Archive;
  sheets: Sheet[];
  /** True if dates count from 1904, as in old Mac workbooks. */
  from1904: boolean;
  /** True if the program that wrote the file did not calculate its formulas. */
  uncalculated: boolean;
  /** The number format of each style; none for General. */
  patterns: (string | undefined)[];
  sharedString: (index: number) => string | undefined;
}

/** By id. */
type Relationships = Map<string, { kind: string; path: string }>;

export async function readWorkbook(archive: Archive): Promise<Workbook> {
  const path = pathOf(await relationshipsOf(archive, ""), "officeDocument") ?? "xl/workbook.xml";
  const other = OTHER_ZIPS.find(([mark]) => archive.names.some((name) => mark.test(name)))?.[1];
  const main = other ? undefined : archive.part(path, MAX_SETTINGS_BYTES);
  if (!main) {
    const kind = other ?? "a zip archive but no xlsx workbook; unzip it, or pipe its file in with unzip -p";
    throw new GeosluiceError(`${archive.file} is ${kind}`);
  }
  const relationships = await relationshipsOf(archive, path);
  const sheets: Sheet[] = [];
  let from1904 = false;
  let uncalculated = false;
  await walkAll(main, {
    open: (name, attributes, parent) => {
      if (name === "workbookPr" && parent === "workbook") from1904 = isTrue(attributes.date1904);
      if (name === "calcPr") uncalculated = isTrue(attributes.fullCalcOnLoad);
      if (name === "sheet") sheets.push(sheetOf(attributes, relationships));
    },
  });
  if (sheets.length === 0) throw damaged(archive.file, "it has no sheet");
  const linked = (kind: string, maxBytes: number): Part | undefined =>
    archive.part(pathOf(relationships, kind) ?? `xl/${kind}.xml`, maxBytes);
  const patterns = await readPatterns(linked("styles", MAX_SETTINGS_BYTES));
  const sharedString = await readStrings(linked("sharedStrings", MAX_STRINGS_BYTES));
  return { archive, sheets, from1904, uncalculated, patterns, sharedString };
}

export function isTrue(text: string | undefined): boolean {
  return text === "1" || text?.toLowerCase() === "true";
}

function sheetOf(attributes: Attributes, relationships: Relationships): Sheet {
  const id = Object.entries(attributes).find(([key]) => key.endsWith(":id"))?.[1];
  const relationship = relationships.get(id ?? "");
  if (!relationship) throw new Error("a sheet is missing");
  const { name = "", state = "visible" } = attributes;
  return { name: unescapeText(name), visible: state === "visible", path: relationship.path };
}

async function relationshipsOf(archive: Archive, from: string): Promise<Relationships> {
  const { dir, base } = posix.parse(from);
  const relationships: Relationships = new Map();
  await walkAll(archive.part(posix.join(dir, "_rels", `${base}.rels`), MAX_SETTINGS_BYTES), {
    open: (_, { Id, Type = "", Target }) => {
      if (Id && Target)
        relationships.set(Id, { kind: posix.basename(Type), path: posix.resolve("/", dir, Target).slice(1) });
    },
  });
  return relationships;
}

function pathOf(relationships: Relationships, wanted: string): string | undefined {
  return [...relationships.values()].find(({ kind }) => kind === wanted)?.path;
}

async function readPatterns(part: Part | undefined): Promise<(string | undefined)[]> {
  const codes = new Map<number, string | undefined>();
  const ids: number[] = [];
  await walkAll(part, {
    open: (_, { numFmtId = "0", formatCode }, parent) => {
      if (parent === "numFmts") codes.set(Number(numFmtId), formatCode);
      if (parent === "cellXfs") ids.push(Number(numFmtId));
    },
  });
  return ids.map((id) => patternOf(id, codes.get(id)));
}

/** Keeps the strings as bytes, outside the heap. The buffers fit the worst case, but take memory only as they fill. */
async function readStrings(part: Part | undefined): Promise<Workbook["sharedString"]> {
  if (!part) return () => undefined;
  const bytes = Buffer.allocUnsafeSlow(Math.ceil(part.size * 1.5));
  const ends = new Uint32Array(Math.ceil(part.size / "<si/>".length) + 1);
  let count = 0;
  let used = 0;
  await walkAll(part, {
    text: (text) => {
      used += bytes.write(unescapeText(text), used);
      if (used - (ends[count] as number) > LIMITS.rowBytes) throw textTooLong(part.file);
    },
    close: (name) => {
      if (name === "si") ends[++count] = used;
    },
  });
  return (index) =>
    Number.isInteger(index) && index >= 0 && index < count
      ? bytes.toString("utf8", ends[index], ends[index + 1])
      : undefined;
}
