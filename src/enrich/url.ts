// `--url`: a row's values fill the path and the query, and can change nothing else.

import { basicAuthorization, encode } from "../http/url.js";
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
  type TemplateValues,
  UnsendableValueError,
} from "./template.js";

export interface UrlTemplate {
  /** What messages call the server. */
  name: string;
  /** The login that the URL held, as a header. */
  login: Record<string, string> | undefined;
  template: Template;
  /** Also checks that the values leave the path's segments as they are. */
  fill: (cells: TemplateValues) => string;
}

const PAST_HOST = /^https?:\/\/[^/?#\\\s]+[/?#]/i;
const LOGIN = /(?<=^https?:\/\/)[^/?#]*@/i;
/** URL parsers read `%2e` as a dot too. */
const NO_SEGMENT = /^(\.|%2e){0,2}$/i;

const encoded: Escape = ({ text }) => encode(text);

function escapeAt({ before, after, column }: TemplatePosition): Escape {
  const inHost = !PAST_HOST.test(before);
  if (column === undefined) {
    const inLogin = before.includes("://") && /^[^/?#]*@/.test(after);
    return inHost && !inLogin ? ({ text }) => text : encoded;
  }
  if (inHost) {
    throw new GeosluiceError(
      `--url: {${column}} cannot stand in the scheme, host or port; start with a fixed host, as in https://api.example.com/{${column}}`,
    );
  }
  if (before.includes("#")) {
    throw new GeosluiceError(`--url: {${column}} stands after a #, and that part is never sent; write %23 for a #`);
  }
  return encoded;
}

function segmentsOf(url: string): string[] {
  return (url.split(/[?#]/, 1)[0] as string).split("/");
}

export function urlTemplate(text: string, secrets: Secrets): UrlTemplate {
  const template = parseTemplate(text.trim(), "--url", secrets, escapeAt);
  const start = template[0] as string;
  if (!PAST_HOST.test(`${start}/`) || !URL.canParse(start)) {
    throw new GeosluiceError("--url must be a URL that starts with http:// or https://");
  }
  const base = new URL(start);
  template[0] = start.replace(LOGIN, "");
  const whole = outline(template);
  noteCredentials(new URLSearchParams(/\?[^#]*/.exec(whole)?.[0]), secrets);
  noteCredentials(segmentsOf(whole).flatMap(credentialsWritten), secrets);
  // Values hold no slash, so every row's path has these same segments.
  const columns = columnsBySegment(whole, template);
  return {
    name: text.toLowerCase().includes(base.host) ? base.host : "the API",
    login: basicAuthorization(base, secrets),
    template,
    fill(cells) {
      const url = fill(template, cells);
      const segments = columns.size > 0 ? segmentsOf(url) : [];
      for (const [index, column] of columns) {
        const segment = segments[index] as string;
        if (!NO_SEGMENT.test(segment)) continue;
        throw new UnsendableValueError(
          `{${column}} is ${segment ? `"${segment}"` : "blank"}, which would change the URL's path`,
        );
      }
      return url;
    },
  };
}

/** The first column in each segment of the path that has one. */
function columnsBySegment(whole: string, template: Template): Map<number, string> {
  const columns = template.filter((piece) => typeof piece !== "string");
  const found = new Map<number, string>();
  for (const [index, segment] of segmentsOf(whole).entries()) {
    const [first] = columns.splice(0, segment.split(HOLE).length - 1);
    if (first) found.set(index, first.column);
  }
  return found;
}
