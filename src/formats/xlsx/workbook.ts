// What a workbook holds besides its cells: the list of sheets, the number formats and the shared strings.
import { posix } from "node:path";
import { GeosluiceError } from "../../util/errors.js";
import { LIMITS } from "../../util/limits.js";
import { type Archive, damaged, MiB, type Part } from "./archive.js";
import { patternOf } from "./numbers.js";
import { type Attributes, textTooLong, unescapeText, walkAll } from "./xml.js";

const MOST_SETTINGS = 32 * MiB;
const MOST_STRINGS = 256 * MiB;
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
  from1904: boolean;
  /** The program that wrote it left its formulas for a spreadsheet to work out. */
  uncalculated: boolean;
  /** The number format of each style; none for General. */
  patterns: (string | undefined)[];
  sharedString: (index: number) => string | undefined;
}

interface Link {
  kind: string;
  path: string;
}

export async function readWorkbook(archive: Archive): Promise<Workbook> {
  const path = pathOf(await linksOf(archive, ""), "officeDocument") ?? "xl/workbook.xml";
  const other = OTHER_ZIPS.find(([mark]) => archive.names.some((name) => mark.test(name)))?.[1];
  const main = other ? undefined : archive.part(path, MOST_SETTINGS);
  if (!main) {
    const kind = other ?? "a zip archive but no xlsx workbook; unzip it, or pipe its file in with unzip -p";
    throw new GeosluiceError(`${archive.file} is ${kind}`);
  }
  const links = await linksOf(archive, path);
  const sheets: Sheet[] = [];
  let from1904 = false;
  let uncalculated = false;
  await walkAll(main, {
    open: (name, attributes, parent) => {
      if (name === "workbookPr" && parent === "workbook") from1904 = isTrue(attributes.date1904);
      if (name === "calcPr") uncalculated = isTrue(attributes.fullCalcOnLoad);
      if (name === "sheet") sheets.push(sheetOf(attributes, links));
    },
  });
  if (sheets.length === 0) throw damaged(archive.file, "it has no sheet");
  const linked = (kind: string, most: number): Part | undefined =>
    archive.part(pathOf(links, kind) ?? `xl/${kind}.xml`, most);
  const patterns = await readPatterns(linked("styles", MOST_SETTINGS));
  const sharedString = await readStrings(linked("sharedStrings", MOST_STRINGS));
  return { archive, sheets, from1904, uncalculated, patterns, sharedString };
}

export function isTrue(text: string | undefined): boolean {
  return text === "1" || text?.toLowerCase() === "true";
}

function sheetOf(attributes: Attributes, links: Map<string, Link>): Sheet {
  const id = Object.entries(attributes).find(([key]) => key.endsWith(":id"))?.[1];
  const link = links.get(id ?? "");
  if (!link) throw new Error("a sheet is missing");
  const { name = "", state = "visible" } = attributes;
  return { name: unescapeText(name), visible: state === "visible", path: link.path };
}

async function linksOf(archive: Archive, from: string): Promise<Map<string, Link>> {
  const { dir, base } = posix.parse(from);
  const links = new Map<string, Link>();
  await walkAll(archive.part(posix.join(dir, "_rels", `${base}.rels`), MOST_SETTINGS), {
    open: (_, { Id, Type = "", Target }) => {
      if (Id && Target) links.set(Id, { kind: posix.basename(Type), path: posix.resolve("/", dir, Target).slice(1) });
    },
  });
  return links;
}

function pathOf(links: Map<string, Link>, wanted: string): string | undefined {
  return [...links.values()].find(({ kind }) => kind === wanted)?.path;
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

/** They are kept as bytes, outside the heap. The buffers fit the worst case, but take memory only as they fill. */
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
