// From a request to a row's new values. Expressions are applied after the ledger, so changing them costs nothing.

import type { Context } from "../task/context.js";
import { GeosluiceError, messageOf } from "../util/errors.js";
import { describe, type Request } from "../http/message.js";
import { type ApiOptions, openApi } from "./api.js";
import { Document, Expression } from "./expression.js";
import type { Enriched } from "./fields.js";
import type { RequestTemplate } from "./request.js";

export interface EnricherOptions extends ApiOptions {
  /** Each column's name and its JMESPath expression. */
  select?: readonly (readonly [string, string])[];
  throttledWhen?: string;
  noMatchWhen?: string;
}

export interface Enricher {
  selected: string[];
  enrich: (request: Request) => Promise<Enriched>;
}

export async function openEnricher(
  template: RequestTemplate,
  options: EnricherOptions,
  context: Context,
): Promise<Enricher> {
  const selects = parseSelects(options);
  const throttledWhen = condition(options.throttledWhen, "--throttled-when");
  const noMatchWhen = condition(options.noMatchWhen, "--no-match-when");
  // Whoever only posts rows may well be answered with a bare "OK", and must not post them again.
  const takesText = template.method !== "GET" && selects.size === 0;
  const ask = await openApi(template, { throttledWhen, noMatchWhen, takesText }, options, context);

  const enrich = async (request: Request, again?: string): Promise<Enriched> => {
    const { verdict, effort } = await ask({ ...request, again });
    if (verdict.kind !== "answer") return { status: "error", error: verdict.reason, code: verdict.code, effort };
    const { code, raw } = verdict.answer;
    const document = raw === "" ? undefined : new Document(raw);
    // A run without the condition may have stored a refusal as an answer.
    if (document && !again && throttledWhen?.holds(document)) return enrich(request, options.throttledWhen);
    if (code === 404 || (document && noMatchWhen?.holds(document))) return { status: "no_match", code, raw, effort };
    if (code >= 300) {
      return { status: "error", error: describe({ status: code, headers: {}, text: raw }), code, raw, effort };
    }
    const found: Enriched = { status: "ok", code, raw, effort };
    if (!document) return found;
    found.values = [...selects].map(([name, expression]) => {
      try {
        return expression.value(document);
      } catch (error) {
        found.status = "error";
        found.error ??= `--select ${name}: ${messageOf(error)}`;
        return null;
      }
    });
    return found;
  };
  return { selected: [...selects.keys()], enrich };
}

function condition(text: string | undefined, flag: string): Expression | undefined {
  return text === undefined ? undefined : new Expression(text, flag);
}

function parseSelects({ select = [] }: EnricherOptions): Map<string, Expression> {
  const selects = new Map<string, Expression>();
  for (const [written, text] of select) {
    const name = written.trim();
    if (name === "") throw new GeosluiceError("--select needs a column's name, as in --select city=address.city");
    if (selects.has(name)) throw new GeosluiceError(`--select names "${name}" twice; give each column its own name`);
    selects.set(name, new Expression(text, `--select ${name}`));
  }
  return selects;
}
