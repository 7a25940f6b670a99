// How a row becomes a request.

import type { Request } from "../http/message.js";
import type { Settings } from "../options/types.js";
import { queryTextReader, type TextReader } from "../table/blanks.js";
import { cellReader, findColumn, isCountryHeader } from "../table/columns.js";
import { jsonOf, type Row, textOf } from "../table/row.js";
import type { QueryReader } from "../task/append.js";
import type { TaskInput } from "../task/task.js";
import { GeosluiceError } from "../util/errors.js";
import { describeLimit, LIMITS, longerThan } from "../util/limits.js";
import type { Secrets } from "../util/secrets.js";
import { bodyTemplate, inferType } from "./body.js";
import { headerTemplates } from "./headers.js";
import {
  columnsIn,
  fill,
  outline,
  type Template,
  type TemplateValue,
  type TemplateValues,
  UnsendableValueError,
  withoutCredentials,
} from "./template.js";
import { urlTemplate } from "./url.js";

export interface RowRequest extends Request {
  /** The request as it would be under any credentials. */
  anonymous: () => Request;
}

export interface RequestTemplate {
  name: string;
  method: string;
  fill: (cells: TemplateValues) => RowRequest;
}

export interface RequestReader {
  /** The input columns that it reads. */
  reads: string[];
  read: QueryReader<RowRequest>;
}

interface Cell extends TemplateValue {
  /** A row of only such cells is not sent. `NA` is one, but beside other values it may be a region or a name. */
  isMissing: boolean;
}

const JSON_SCALAR = /^(true|false|-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?)$/;
const BLANK: Cell = { text: "", json: () => "null", isMissing: true };

/** Each placeholder's name, with the flag that has it. */
export function placeholders({ url = "", requestHeader = [], body = "" }: Settings<"enrich">): Map<string, string> {
  const texts = Object.entries({ "--body": body, "--header": requestHeader.join("\n"), "--url": url });
  return new Map(texts.flatMap(([flag, text]) => columnsIn(text).map((name) => [name, flag] as const)));
}

export function requestTemplate(options: Settings<"enrich">, secrets: Secrets): RequestTemplate {
  const method = methodOf(options);
  const url = urlTemplate(options.url ?? "", secrets);
  const headers = headerTemplates(options.requestHeader ?? [], secrets);
  const typeOf = (text: string): string => {
    const type = headers.get("content-type") ?? [inferType(text)];
    headers.set("content-type", type);
    return outline(type);
  };
  const body = options.body === undefined ? undefined : bodyTemplate(options.body, typeOf(options.body), secrets);
  const inOrder = [...headers].sort(([a], [b]) => (a < b ? -1 : 1));
  const mask = (template: Template): Template => withoutCredentials(template, secrets);
  const masked = {
    url: mask(url.template),
    headers: inOrder.map(([name, template]): [string, Template] => [name, mask(template)]),
    body: body && mask(body),
  };
  return {
    name: url.name,
    method,
    fill: (cells) => ({
      method,
      url: url.fill(cells),
      headers: fillHeaders(inOrder, cells, url.login),
      body: body && fill(body, cells),
      anonymous: () => ({
        url: fill(masked.url, cells),
        headers: fillHeaders(masked.headers, cells),
        body: masked.body && fill(masked.body, cells),
      }),
    }),
  };
}

function fillHeaders(
  templates: [string, Template][],
  cells: TemplateValues,
  login?: Request["headers"],
): Request["headers"] {
  const headers: Record<string, string> = { accept: "application/json, */*;q=0.5", ...login };
  for (const [name, template] of templates) headers[name] = fill(template, cells);
  return headers;
}

function methodOf({ method, body }: Settings<"enrich">): string {
  const name = method?.toUpperCase() ?? (body === undefined ? "GET" : "POST");
  if (!/^[A-Z]+$/.test(name) || name === "CONNECT") {
    throw new GeosluiceError(`--method: "${method}" cannot be sent; use one such as GET, POST or PUT`);
  }
  return name;
}

export function requestReader(template: RequestTemplate, options: Settings<"enrich">, input: TaskInput): RequestReader {
  const used = input.columns.length > 0 ? [...placeholders(options)] : [];
  const slots = used.map(([name, flag]) => {
    const column = findColumn(input.columns, name, flag);
    return { name, column, cell: cellMaker(column, input.dynamicColumns, queryTextReader(options.null)) };
  });
  const read: RequestReader["read"] = (row) => {
    const cells = new Map(slots.map(({ name, cell }) => [name, cell(row)]));
    let text = "";
    let isBlank = true;
    for (const cell of cells.values()) {
      text += cell.text;
      isBlank &&= cell.isMissing;
    }
    if (isBlank && (slots.length > 0 || input.columns.length === 0)) return undefined;
    if (longerThan(text, LIMITS.queryCharacters)) {
      return { invalid: `the row's values are longer than ${describeLimit("queryCharacters")} characters a query` };
    }
    try {
      return template.fill((name) => cells.get(name) as TemplateValue);
    } catch (error) {
      if (error instanceof UnsendableValueError) return { invalid: error.message };
      throw error;
    }
  };
  return { reads: slots.map(({ column }) => column), read };
}

/** CSV cells are all text, so unless the input is `typed`, text that looks like a number is sent as one. */
function cellMaker(column: string, typed: boolean, filledText: TextReader): (row: Row) => Cell {
  const read = cellReader(column);
  const holdsCountries = isCountryHeader(column);
  return (row) => {
    const value = read(row);
    const filled = filledText(value, true);
    if (filled === "") return BLANK;
    const text = textOf(value);
    const isMissing = filledText(value, holdsCountries) === "";
    return { text, isMissing, json: () => (!typed && JSON_SCALAR.test(text) ? text : jsonOf(value)) };
  };
}
