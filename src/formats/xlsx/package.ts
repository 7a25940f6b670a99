// Writes a workbook's zip file: one streamed sheet, and the fixed parts that go with it.
import { constants, deflateRawSync } from "node:zlib";
import { Zip, ZipPassThrough } from "fflate";
import { escapeText } from "./xml.js";

const XML = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n';
const SCHEMAS = "http://schemas.openxmlformats.org";
const MAIN = `xmlns="${SCHEMAS}/spreadsheetml/2006/main"`;
const RELATIONSHIPS = `${SCHEMAS}/officeDocument/2006/relationships`;
const SHEET = "xl/worksheets/sheet1.xml";
const STYLES = "xl/styles.xml";
const FIRST_FORMAT_ID = 164;

export const HEADER_STYLE = 1;
export const FIRST_NUMBER_STYLE = 2;

function relationships(...targets: [kind: string, path: string][]): string {
  const each = targets.map(
    ([kind, path], index) => `<Relationship Id="rId${index + 1}" Type="${RELATIONSHIPS}/${kind}" Target="${path}"/>`,
  );
  return `<Relationships xmlns="${SCHEMAS}/package/2006/relationships">${each.join("")}</Relationships>`;
}

function contentType(path: string, kind: string): string {
  return `<Override PartName="/${path}" ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.${kind}+xml"/>`;
}

const FIXED_PARTS = {
  "[Content_Types].xml": `<Types xmlns="${SCHEMAS}/package/2006/content-types">\
<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>\
<Default Extension="xml" ContentType="application/xml"/>\
${contentType("xl/workbook.xml", "sheet.main")}${contentType(SHEET, "worksheet")}${contentType(STYLES, "styles")}</Types>`,
  "_rels/.rels": relationships(["officeDocument", "xl/workbook.xml"]),
  "xl/workbook.xml": `<workbook ${MAIN} xmlns:r="${RELATIONSHIPS}"><bookViews><workbookView/></bookViews>\
<sheets><sheet name="Sheet1" sheetId="1" r:id="rId1"/></sheets></workbook>`,
  "xl/_rels/workbook.xml.rels": relationships(["worksheet", "worksheets/sheet1.xml"], ["styles", "styles.xml"]),
};

function sheetStart(widths: number[]): string {
  const columns = widths.map((width, at) => `<col min="${at + 1}" max="${at + 1}" width="${width}" customWidth="1"/>`);
  return `${XML}<worksheet ${MAIN}><sheetViews><sheetView tabSelected="1" workbookViewId="0">\
<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>\
${columns.length > 0 ? `<cols>${columns.join("")}</cols>` : ""}<sheetData>`;
}

function styles(patterns: string[]): string {
  const list = (name: string, items: string[]): string =>
    items.length > 0 ? `<${name} count="${items.length}">${items.join("")}</${name}>` : "";
  const font = (weight: string): string => `<font>${weight}<sz val="11"/><name val="Calibri"/></font>`;
  const fill = (type: string): string => `<fill><patternFill patternType="${type}"/></fill>`;
  const style = (format: number, fontId: number, rest: string): string =>
    `<xf numFmtId="${format}" fontId="${fontId}" fillId="0" borderId="0"${rest}/>`;
  const formats = patterns.map(
    (pattern, index) => `<numFmt numFmtId="${FIRST_FORMAT_ID + index}" formatCode="${escapeText(pattern)}"/>`,
  );
  const numbers = patterns.map((_, index) => style(FIRST_FORMAT_ID + index, 0, ' xfId="0" applyNumberFormat="1"'));
  const lists = [
    list("numFmts", formats),
    list("fonts", [font(""), font("<b/>")]),
    list("fills", [fill("none"), fill("gray125")]),
    list("borders", ["<border><left/><right/><top/><bottom/><diagonal/></border>"]),
    list("cellStyleXfs", [style(0, 0, "")]),
    list("cellXfs", [style(0, 0, ' xfId="0"'), style(0, 1, ' xfId="0" applyFont="1"'), ...numbers]),
    list("cellStyles", ['<cellStyle name="Normal" xfId="0" builtinId="0"/>']),
  ];
  return `${XML}<styleSheet ${MAIN}>${lists.join("")}</styleSheet>`;
}

/** Node's deflate is faster than fflate's, and holds nothing back between chunks. */
class Deflated extends ZipPassThrough {
  override compression = 8;
  /** Fixed, so that the same rows give the same file. */
  override mtime = new Date(2000, 0);

  protected override process(chunk: Uint8Array, final: boolean): void {
    const finishFlush = final ? constants.Z_FINISH : constants.Z_SYNC_FLUSH;
    this.ondata(null, deflateRawSync(chunk, { finishFlush }), final);
  }
}

/** Each of its calls gives the file's next bytes. */
export function openPackage(widths: number[]) {
  const ready: Uint8Array[] = [];
  const zip = new Zip((error, chunk) => {
    if (error) throw error;
    ready.push(chunk);
  });
  const begin = (name: string, text: string, final: boolean): Deflated => {
    const part = new Deflated(name);
    zip.add(part);
    part.push(Buffer.from(text), final);
    return part;
  };
  for (const [name, text] of Object.entries(FIXED_PARTS)) begin(name, XML + text, true);
  const sheet = begin(SHEET, sheetStart(widths), false);
  return {
    add: (rows: Buffer): Buffer => {
      sheet.push(rows);
      return Buffer.concat(ready.splice(0));
    },
    /** `patterns` are the number formats of the styles from `FIRST_NUMBER_STYLE` on. */
    end: (patterns: string[]): Buffer => {
      sheet.push(Buffer.from("</sheetData></worksheet>"), true);
      begin(STYLES, styles(patterns), true);
      zip.end();
      return Buffer.concat(ready.splice(0));
    },
  };
}
