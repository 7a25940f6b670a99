// Text with `{column}` and `{env:NAME}` in it. The files for URLs, headers and bodies say how each place is escaped.

import { isCredentialHeader, isCredentialParameter, isRenewable, replaceCredentials } from "../http/credentials.js";
import { placeholdersIn, splitTemplate } from "../table/template.js";
import { GeosluiceError } from "../util/errors.js";
import type { Secrets } from "../util/secrets.js";

/** One value of a row. A blank one has no text. */
export interface TemplateValue {
  text: string;
  /** The value as JSON text. */
  json: () => string;
}

/** A row's values, by the names that the templates use. */
export type TemplateValues = (column: string) => TemplateValue;
export type Escape = (cell: TemplateValue) => string;
export type Template = (string | { column: string; write: Escape })[];

export interface TemplatePosition {
  /** The template so far, with `HOLE` for each column. */
  before: string;
  /** The rest, as it was written. */
  after: string;
  /** The placeholder's column; unset for `{env:NAME}`. */
  column: string | undefined;
}

/** A row's value cannot stand where the template puts it. */
export class UnsendableValueError extends Error {}

export const HOLE = "\0";
const ENV = "env:";
const XML_SIGNS: Record<string, string> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };

/** JSON's own braces hold quotes or nothing, and GraphQL's are usually padded. */
function isPlaceholder(inner: string): boolean {
  return !/^\s|\s$|["\\\r\n]/.test(inner);
}

export function columnsIn(text: string): string[] {
  return placeholdersIn(text, isPlaceholder).filter((name) => !name.startsWith(ENV));
}

/** Secrets are filled in now, and columns for each row. */
export function parseTemplate(
  text: string,
  flag: string,
  secrets: Secrets,
  at: (place: TemplatePosition) => Escape,
): Template {
  const template: Template = [];
  let before = "";
  const addText = (piece: string): void => {
    template.push(typeof template.at(-1) === "string" ? template.pop() + piece : piece);
    before += piece;
  };
  const pieces = splitTemplate(text, isPlaceholder);
  for (const [index, piece] of pieces.entries()) {
    const after = pieces.slice(index + 1).join("");
    if (index % 2 === 0) {
      addText(piece);
    } else if (piece.startsWith(ENV)) {
      const name = piece.slice(ENV.length);
      const secret = secrets.variables.get(name) ?? readSecret(name, flag);
      // Variables are named as freely as headers are.
      secrets.add(secret, { isEchoed: true, isCredential: isCredentialHeader(name.replaceAll("_", "-")) });
      addText(at({ before, after, column: undefined })({ text: secret, json: () => JSON.stringify(secret) }));
    } else {
      template.push({ column: piece, write: at({ before, after, column: piece }) });
      before += HOLE;
    }
  }
  return template;
}

export function fill(template: Template, cells: TemplateValues): string {
  let text = "";
  for (const piece of template) text += typeof piece === "string" ? piece : piece.write(cells(piece.column));
  return text;
}

/** The same template for any credentials. Those that come from a row's cells stay, since they are its query. */
export function withoutCredentials(template: Template, secrets: Secrets): Template {
  return template.map((piece) => (typeof piece === "string" ? secrets.withoutCredentials(piece) : piece));
}

/** The template's text, with `HOLE` in place of each column. */
export function outline(template: Template): string {
  return template.map((piece) => (typeof piece === "string" ? piece : HOLE)).join("");
}

/** Registers the credentials that a template spells out, such as `?key=abc`, as secrets. */
export function noteCredentials(pairs: Iterable<[string, string]>, secrets: Secrets): void {
  for (const [name, value] of pairs) {
    if (!isCredentialParameter(name, value) || value.includes(HOLE)) continue;
    secrets.add(value, { isEchoed: true, isCredential: isRenewable(name, value) });
  }
}

/** The credentials in a text of any other form than JSON or a query, such as XML or a path's `;jsessionid=`. */
export function credentialsWritten(text: string): [string, string][] {
  const pairs: [string, string][] = [];
  replaceCredentials(text, (name, value) => {
    pairs.push(
      [name, value],
      [name, value.replace(/&(amp|lt|gt|quot|apos);/g, (_, entity) => XML_SIGNS[entity] as string)],
    );
    return value;
  });
  return pairs;
}

function readSecret(name: string, flag: string): string {
  const value = Object.hasOwn(process.env, name) ? process.env[name]?.trim() : undefined;
  if (value) return value;
  throw new GeosluiceError(`${flag}: the environment variable ${name} is not set, or is empty; export it first`);
}
