// `--header`: a row's values stay within one header's value.
import { isCredentialHeader, isRenewable } from "../http/credentials.js";
import { encode } from "../http/url.js";
import { GeosluiceError } from "../util/errors.js";
import type { Secrets } from "../util/secrets.js";
import { type Escape, HOLE, outline, parseTemplate, type Template, UnsendableValueError } from "./template.js";

const LINE = /^\s*([\w!#$%&'*+.^`|~-]+)\s*:(.*)$/s;
const INVALID_CHARACTER = /[^\t -~\u00a0-\u00ff]/;
const INVALID_CHARACTERS = "a line break, a control character or a character outside Latin-1";
const HOP_BY_HOP = /^(content-length|transfer-encoding|connection|keep-alive|upgrade|expect)$/;

/** By name, in lower case. Messages quote no value, since it may be a key. */
export function headerTemplates(lines: readonly string[], secrets: Secrets): Map<string, Template> {
  const headers = new Map<string, Template>();
  for (const [index, line] of lines.entries()) {
    const [, written, value = ""] = LINE.exec(line) ?? [];
    if (!written) throw new GeosluiceError(`--header number ${index + 1} must have the form 'Name: value'`);
    const name = written.toLowerCase();
    const flag = `--header ${written}`;
    if (HOP_BY_HOP.test(name)) throw new GeosluiceError(`${flag} belongs to the connection; leave it out`);
    const template = parseTemplate(value.trim(), flag, secrets, ({ column }) => escapeIn(name, column));
    const whole = outline(template);
    if (INVALID_CHARACTER.test(whole.replaceAll(HOLE, "")))
      throw new GeosluiceError(`${flag} holds ${INVALID_CHARACTERS}; remove it`);
    if (isCredentialHeader(name))
      for (const secret of credentialsIn(name, whole))
        secrets.add(secret, { isEchoed: true, isCredential: isRenewable(name, secret) });
    const earlier = headers.get(name);
    headers.set(name, earlier ? [...earlier, name === "cookie" ? "; " : ", ", ...template] : template);
  }
  return headers;
}

function escapeIn(name: string, column: string | undefined): Escape {
  if (column === undefined) return ({ text }) => text;
  if (name === "host" || name === "content-type") {
    throw new GeosluiceError(`--header: {${column}} cannot stand in ${name}, which is the same for all rows`);
  }
  if (name === "cookie") return ({ text }) => encode(text);
  return ({ text }) => {
    if (!INVALID_CHARACTER.test(text)) return text;
    throw new UnsendableValueError(`{${column}} holds ${INVALID_CHARACTERS}, which the header ${name} cannot carry`);
  };
}

function credentialsIn(name: string, value: string): string[] {
  if (value.includes(HOLE)) return [];
  if (name === "cookie") return [value, ...(value.match(/(?<==)[^;]{8,}/g) ?? [])];
  const token = value.replace(/^[A-Za-z-]+ +/, "");
  if (!/^basic /i.test(value)) return [token];
  const login = Buffer.from(token, "base64").toString();
  return [token, login.slice(login.indexOf(":") + 1)];
}
