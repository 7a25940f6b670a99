// `enrich` as a task for the flow.
import { GeosluiceError } from "../util/errors.js";
import { NO_EFFORT } from "../flow/outcome.js";
import { type AppendOptions, appendFields } from "../task/append.js";
import { cellReader, filledText } from "../table/columns.js";
import type { ReadOverride } from "../task/overrides.js";
import { type InputRow, positions, textOf } from "../table/row.js";
import type { Task } from "../task/task.js";
import type { EnricherOptions } from "./enricher.js";
import { type Enriched, enrichFields } from "./fields.js";
import { placeholders, type RequestOptions, requestReader, requestTemplate } from "./request.js";

export type EnrichSettings = RequestOptions & EnricherOptions & AppendOptions;

export function enrichTask(settings: EnrichSettings): Task {
  if (!settings.url) throw new GeosluiceError("enrich needs --url, as in --url 'https://api.example.com/firms/{id}'");
  const named = [...placeholders(settings).keys()].map((name) => name.toLowerCase());
  return {
    hints: { wants: (name) => named.includes(name.trim().toLowerCase()) },
    async prepare(input, context) {
      const template = requestTemplate(settings, context.secrets);
      const { columns, read } = requestReader(template, settings, input);
      // JMESPath is slow to load, and the library's other functions do not need it.
      const { openEnricher } = await import("./enricher.js");
      const { selected, enrich } = await openEnricher(template, settings, context);
      const consumed = selected.find((name) => columns.includes(name));
      if (consumed) {
        throw new GeosluiceError(`--select: the request is made from the column "${consumed}"; choose another name`);
      }
      if (named.length === 0) context.log.warn("No {column} stands in the request, so it is the same for every row");
      const present = positions(input.shape);
      const added =
        settings.update && present.has(`${settings.prefix}status`) && selected.find((name) => !present.has(name));
      if (added) context.log.warn(`--update leaves the new column "${added}" empty in ok rows; --overwrite fills it`);
      const readOverride: ReadOverride<Enriched> = (field) => {
        const values = selected.map(field);
        if (values.every((value) => value === undefined)) return `it has none of the columns ${selected.join(", ")}`;
        return values.some((value) => textOf(value) !== "") ? { status: "ok", values, effort: NO_EFFORT } : undefined;
      };
      // By the cells and not the request, since shards may have tokens of their own.
      const cells = columns.map(cellReader);
      const identify = (row: InputRow): string => JSON.stringify(cells.map((cell) => filledText(cell(row), true)));
      return appendFields(
        input,
        { ...enrichFields(selected), queryOf: read, find: enrich, readOverride, reads: columns, identify },
        settings,
      );
    },
  };
}
