// `--body`: its type, and the escaping that goes with that type.

import { isCredentialMember } from "../http/credentials.js";
import { encode } from "../http/url.js";
import { GeosluiceError } from "../util/errors.js";
import type { Secrets } from "../util/secrets.js";
import {
  credentialsWritten,
  type Escape,
  fill,
  HOLE,
  noteCredentials,
  outline,
  parseTemplate,
  type Template,
  type TemplatePosition,
} from "./template.js";

const FORM = "application/x-www-form-urlencoded";

export function inferType(text: string): string {
  if (/^[^\s="<[]+=|^\w+\[[^\s="]*=/.test(text)) return FORM;
  if (/^\s*[[{"]/.test(text)) return "application/json";
  return /^\s*</.test(text) ? "application/xml" : "text/plain; charset=utf-8";
}

export function bodyTemplate(text: string, type: string, secrets: Secrets): Template {
  const isJson = /json/i.test(type);
  const template = parseTemplate(text, "--body", secrets, isJson ? escapeInJson : (place) => escapeFor(type, place));
  if (isJson)
    noteCredentials(
      checkJson(template).filter((member) => isCredentialMember(...member)),
      secrets,
    );
  else if (type.toLowerCase().includes(FORM)) noteCredentials(new URLSearchParams(outline(template)), secrets);
  else noteCredentials(credentialsWritten(outline(template)), secrets);
  return template;
}

function escapeInJson({ before }: TemplatePosition): Escape {
  const quotes = before.replace(/\\./gs, "").split('"').length - 1;
  return quotes % 2 === 1 ? ({ text }) => JSON.stringify(text).slice(1, -1) : ({ json }) => json();
}

function escapeFor(type: string, { column }: TemplatePosition): Escape {
  if (type.toLowerCase().includes(FORM)) return ({ text }) => encode(text);
  if (/xml|html/i.test(type)) return ({ text }) => text.replace(/[<>&"']/g, (mark) => `&#${mark.charCodeAt(0)};`);
  if (column === undefined || /^text\/plain/i.test(type)) return ({ text }) => text;
  throw new GeosluiceError(`--body: {${column}} cannot be escaped for ${type}; send JSON, a form, XML or plain text`);
}

/** Checks that the body is valid JSON for any row, by filling in samples. Returns its members' strings, those in lists too. */
function checkJson(template: Template): [string, string][] {
  const members: [string, string][] = [];
  const sample = fill(template, () => ({ text: `x${HOLE}`, json: () => "null" }));
  try {
    JSON.parse(sample, (name, value) => {
      for (const item of [value].flat()) if (typeof item === "string") members.push([name, item]);
      return value;
    });
    return members;
  } catch {
    throw new GeosluiceError(
      `--body is not valid JSON; check its quotes and commas, as in '{"q":"{name}"}', or give its type with --header 'Content-Type: ...'`,
    );
  }
}
