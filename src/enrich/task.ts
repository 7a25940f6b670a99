// `enrich` as a task for the flow.

import { NO_STATS } from "../flow/outcome.js";
import type { Settings } from "../options/types.js";
import { filledText } from "../table/blanks.js";
import { cellReader, isOneOf } from "../table/columns.js";
import { type InputRow, textOf } from "../table/row.js";
import { appendFields } from "../task/append.js";
import type { ReadOverride } from "../task/overrides.js";
import { hashSelection, type Task } from "../task/task.js";
import { GeosluiceError } from "../util/errors.js";
import { type EnrichResult, enrichFields } from "./fields.js";
import { placeholders, requestReader, requestTemplate } from "./request.js";

export function enrichTask(settings: Settings<"enrich">): Task {
  if (!settings.url) throw new GeosluiceError("enrich needs --url, as in --url 'https://api.example.com/firms/{id}'");
  const named = [...placeholders(settings).keys()].map((name) => name.toLowerCase());
  return {
    hints: { isKnownHeader: isOneOf(named) },
    selection: hashSelection(settings.select),
    async prepare(input, context) {
      const renewable =
        settings.secretCommand && (await import("./secret-command.js")).renewableTemplate(settings, context);
      const template = renewable ?? requestTemplate(settings, context.secrets);
      const { reads, read } = requestReader(template, settings, input);
      // JMESPath is slow to load, and the library's other functions do not need it.
      const { openEnricher } = await import("./enricher.js");
      const { selection, enrich, warn } = await openEnricher(template, settings, context);
      const selected = selection.names;
      if (named.length === 0) context.log.warn("No {column} stands in the request, so it is the same for every row");
      const readOverride: ReadOverride<EnrichResult> = (field) => {
        const values = selected.map(field);
        if (values.every((value) => value === undefined)) return `it has none of the columns ${selected.join(", ")}`;
        return values.some((value) => textOf(value) !== "") ? { status: "ok", values, stats: NO_STATS } : undefined;
      };
      // Rows are sharded by their cells and not by the request, since each shard may have its own token.
      const cells = reads.map(cellReader);
      const identify = (row: InputRow): string => JSON.stringify(cells.map((cell) => filledText(cell(row), true)));
      const lookup = { ...enrichFields(selected), queryOf: read, find: enrich, readOverride, reads, identify };
      const plan = appendFields(input, lookup, settings, context);
      const setUp = settings.dryRun ? undefined : renewable?.start;
      return {
        ...plan,
        setUp,
        tearDown: async () => warn(),
        answersGoStale: true,
        hasFailed: () => selection.hasUnfitExpression,
        doubtsSelection: () => selection.emptyNames.length > 0,
      };
    },
  };
}
