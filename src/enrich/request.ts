// How a row becomes a request.
import { GeosluiceError } from "../util/errors.js";
import { roleOf } from "../geocode/query/address-headers.js";
import type { Request } from "../http/message.js";
import { LIMITS, longerThan } from "../util/limits.js";
import type { Secrets } from "../util/secrets.js";
import type { QueryReader } from "../task/append.js";
import { cellReader, filledText, findColumn } from "../table/columns.js";
import { jsonOf, type Row, textOf } from "../table/row.js";
import type { InputColumns } from "../task/task.js";
import { bodyTemplate, inferType } from "./body.js";
import { headerTemplates } from "./headers.js";
import { type Cell, type Cells, columnsIn, fill, outline, Unsendable } from "./template.js";
import { urlTemplate } from "./url.js";

export interface RequestOptions {
  url: string;
  method?: string;
  /** Each as `Name: value`. */
  requestHeader?: readonly string[];
  body?: string;
}

export interface RequestTemplate {
  name: string;
  method: string;
  fill: (cells: Cells) => Request;
}

export interface RequestReader {
  /** The input columns that it reads. */
  columns: string[];
  read: QueryReader<Request>;
}

const JSON_SCALAR = /^(true|false|-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?)$/;
const BLANK: Cell = { text: "", json: () => "null" };

/** Each placeholder's name, with the flag that has it. */
export function placeholders({ url, requestHeader = [], body = "" }: RequestOptions): Map<string, string> {
  const texts = Object.entries({ "--body": body, "--header": requestHeader.join("\n"), "--url": url });
  return new Map(texts.flatMap(([flag, text]) => columnsIn(text).map((name) => [name, flag] as const)));
}

export function requestTemplate(options: RequestOptions, secrets: Secrets): RequestTemplate {
  const method = methodOf(options);
  const url = urlTemplate(options.url, secrets);
  const headers = headerTemplates(options.requestHeader ?? [], secrets);
  const typeOf = (text: string): string => {
    const type = headers.get("content-type") ?? [inferType(text)];
    headers.set("content-type", type);
    return outline(type);
  };
  const body = options.body === undefined ? undefined : bodyTemplate(options.body, typeOf(options.body), secrets);
  const inOrder = [...headers].sort(([a], [b]) => (a < b ? -1 : 1));
  return {
    name: url.name,
    method,
    fill(cells) {
      const filled: Record<string, string> = { accept: "application/json, */*;q=0.5", ...url.login };
      for (const [name, template] of inOrder) filled[name] = fill(template, cells);
      return { method, url: url.fill(cells), headers: filled, body: body && fill(body, cells) };
    },
  };
}

function methodOf({ method, body }: RequestOptions): string {
  const name = method?.toUpperCase() ?? (body === undefined ? "GET" : "POST");
  if (!/^[A-Z]+$/.test(name) || name === "CONNECT") {
    throw new GeosluiceError(`--method: "${method}" cannot be sent; use one such as GET, POST or PUT`);
  }
  return name;
}

export function requestReader(template: RequestTemplate, options: RequestOptions, input: InputColumns): RequestReader {
  const used = input.shape.length > 0 ? [...placeholders(options)] : [];
  const slots = used.map(([name, flag]) => {
    const column = findColumn(input.shape, name, flag);
    return { name, column, cell: cellMaker(column, input.open) };
  });
  const read: RequestReader["read"] = (row) => {
    const cells = new Map(slots.map(({ name, cell }) => [name, cell(row)]));
    let text = "";
    for (const cell of cells.values()) text += cell.text;
    if (text === "" && (slots.length > 0 || input.shape.length === 0)) return undefined;
    if (longerThan(text, LIMITS.queryCharacters)) {
      return { invalid: "the row's values are longer than the limit of 2,000 characters a query" };
    }
    try {
      return template.fill((name) => cells.get(name) as Cell);
    } catch (error) {
      if (error instanceof Unsendable) return { invalid: error.message };
      throw error;
    }
  };
  return { columns: slots.map(({ column }) => column), read };
}

/** A table's cells are all text, so there a number is known by its look. */
function cellMaker(column: string, typed: boolean): (row: Row) => Cell {
  const read = cellReader(column);
  const holdsCountries = roleOf(column) === "country";
  return (row) => {
    const value = read(row);
    if (filledText(value, holdsCountries) === "") return BLANK;
    const text = textOf(value);
    return { text, json: () => (!typed && JSON_SCALAR.test(text) ? text : jsonOf(value)) };
  };
}
