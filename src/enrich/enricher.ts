// From a request to a row's new values. Expressions are applied after the ledger, so changing them costs nothing.

import { describeReply } from "../http/message.js";
import type { Settings } from "../options/types.js";
import type { Context } from "../task/context.js";
import { Expression, JsonDocument } from "../task/expression.js";
import { Selection } from "../task/selection.js";
import { count } from "../util/numbers.js";
import { openApi } from "./api.js";
import { errorRule } from "./error-when.js";
import type { EnrichResult } from "./fields.js";
import type { RequestTemplate, RowRequest } from "./request.js";

export interface Enricher {
  selection: Selection;
  enrich: (request: RowRequest) => Promise<EnrichResult>;
  /** Says what looks wrong in the rows as a whole. */
  warn: () => void;
}

export async function openEnricher(
  template: RequestTemplate,
  options: Settings<"enrich">,
  context: Context,
): Promise<Enricher> {
  const selection = new Selection(options.select ?? []);
  const throttledWhen = condition(options.throttledWhen, "--throttled-when");
  const noMatchWhen = condition(options.noMatchWhen, "--no-match-when");
  const errors = errorRule(options.errorWhen, noMatchWhen, context.log);
  // A POST with nothing to select may be answered with a bare "OK". That must count, or the row would be posted again.
  const takesText = template.method !== "GET" && selection.names.length === 0;
  const ask = await openApi(template, { throttledWhen, noMatchWhen, takesText, errors }, options, context);

  let [answers, notFound] = [0, 0];
  let hasWarned = false;

  const enrich = async (request: RowRequest, again?: string): Promise<EnrichResult> => {
    const { outcome, stats } = await ask({ ...request, again });
    if (outcome.kind !== "answer") return { status: "error", error: outcome.reason, code: outcome.code, stats };
    const { code, raw } = outcome.answer;
    if (code === 404 && outcome.provisional && !hasWarned) {
      hasWarned = true;
      context.log.warn(
        `${template.name} answers 404 with an HTML page or plain text, which may be a gateway's. Such rows are no_match, and the next run asks again`,
      );
    }
    const document = raw === "" ? undefined : new JsonDocument(raw);
    // A run without the condition may have stored a refusal as an answer.
    if (document && !again && throttledWhen?.holds(document)) return enrich(request, options.throttledWhen);
    answers++;
    if (code === 404) notFound++;
    if (code === 404 || (document && noMatchWhen?.holds(document)))
      return { status: "no_match", code, raw, stats, provisional: outcome.provisional };
    if (code >= 300) {
      return { status: "error", error: describeReply({ status: code, headers: {}, text: raw }), code, raw, stats };
    }
    const { values, error } = selection.apply(document);
    return { status: error === undefined ? "ok" : "error", error, code, raw, values, stats };
  };
  const warn = (): void => {
    if (answers > 0 && notFound === answers) {
      const rows = count(answers, "row(s)");
      context.log.warn(`Every answer from ${template.name} is a 404, in ${rows}; check the path in --url`);
    }
    selection.warn(context.log, "reply");
  };
  return { selection, enrich, warn };
}

function condition(text: string | undefined, flag: string): Expression | undefined {
  return text === undefined ? undefined : new Expression(text, flag);
}
