// From a request to a row's new values. Expressions are applied after the ledger, so changing them costs nothing.

import { describeReply } from "../http/message.js";
import type { Settings } from "../options/types.js";
import type { Context } from "../task/context.js";
import { GeosluiceError, messageOf } from "../util/errors.js";
import { openApi } from "./api.js";
import { errorRule } from "./error-when.js";
import { Expression, JsonDocument } from "./expression.js";
import type { EnrichResult } from "./fields.js";
import { Hints } from "./hints.js";
import type { RequestTemplate, RowRequest } from "./request.js";

export interface Enricher {
  selected: string[];
  enrich: (request: RowRequest) => Promise<EnrichResult>;
  /** Some `--select` has failed, and has found a value in no reply. */
  hasUnfitSelect: () => boolean;
  /** Some `--select` is null in every reply. */
  hasEmptySelect: () => boolean;
  /** Says what looks wrong in the rows as a whole. */
  warn: () => void;
}

export async function openEnricher(
  template: RequestTemplate,
  options: Settings<"enrich">,
  context: Context,
): Promise<Enricher> {
  const selects = parseSelects(options);
  const throttledWhen = condition(options.throttledWhen, "--throttled-when");
  const noMatchWhen = condition(options.noMatchWhen, "--no-match-when");
  const errors = errorRule(options.errorWhen, noMatchWhen, context.log);
  // A POST with nothing to select may be answered with a bare "OK". That must count, or the row would be posted again.
  const takesText = template.method !== "GET" && selects.size === 0;
  const ask = await openApi(template, { throttledWhen, noMatchWhen, takesText, errors }, options, context);

  const [failed, found] = [new Set<string>(), new Set<string>()];
  const hints = new Hints(template.name, [...selects.keys()]);
  let hasWarned = false;

  const hinted = (result: EnrichResult): EnrichResult => {
    hints.note(result);
    return result;
  };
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
    if (code === 404 || (document && noMatchWhen?.holds(document)))
      return hinted({ status: "no_match", code, raw, stats, provisional: outcome.provisional });
    if (code >= 300) {
      return { status: "error", error: describeReply({ status: code, headers: {}, text: raw }), code, raw, stats };
    }
    const result: EnrichResult = { status: "ok", code, raw, stats };
    if (!document) return hinted(result);
    result.values = [...selects].map(([name, expression]) => {
      try {
        const value = expression.value(document);
        if (value !== null && value !== undefined) found.add(name);
        return value;
      } catch (error) {
        failed.add(name);
        result.status = "error";
        result.error ??= `--select ${name}: ${messageOf(error)}`;
        return null;
      }
    });
    return hinted(result);
  };
  return {
    selected: [...selects.keys()],
    enrich,
    hasUnfitSelect: () => [...failed].some((name) => !found.has(name)),
    hasEmptySelect: () => hints.hasEmptySelect,
    warn: () => hints.warn(context.log),
  };
}

function condition(text: string | undefined, flag: string): Expression | undefined {
  return text === undefined ? undefined : new Expression(text, flag);
}

function parseSelects({ select = [] }: Settings<"enrich">): Map<string, Expression> {
  const selects = new Map<string, Expression>();
  for (const [written, text] of select) {
    const name = written.trim();
    if (name === "") throw new GeosluiceError("--select needs a column's name, as in --select city=address.city");
    if (selects.has(name)) throw new GeosluiceError(`--select names "${name}" twice; give each column its own name`);
    selects.set(name, new Expression(text, `--select ${name}`));
  }
  return selects;
}
