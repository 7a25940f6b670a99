// `--select` for `geocode` and `reverse`. Each provider has its own expressions, which start from the match that it chose.

import { JsonDocument } from "../task/expression.js";
import { Selection } from "../task/selection.js";
import type { TaskPlan } from "../task/task.js";
import type { Log } from "../util/log.js";
import type { Choice } from "./choices.js";
import type { Direction } from "./direction.js";
import { type GeocodeResult, rawOf } from "./fields.js";
import { JsonView } from "./providers/shared/json-view.js";

export interface MatchSelector extends Pick<TaskPlan, "hasFailed" | "doubtsSelection"> {
  /** The columns. Several providers may fill the same one. */
  names: string[];
  apply: (result: GeocodeResult) => GeocodeResult;
  warn: (log: Log) => void;
}

export function matchSelector<Query>(choices: Choice[], { endpoint }: Direction<Query>): MatchSelector {
  // The reply of a provider that asks no server is the match itself.
  const roots = new Map(
    choices.map(({ name, provider }) => [
      name,
      provider && ((raw: unknown) => endpoint(provider).match(new JsonView(raw))),
    ]),
  );
  const selections = new Map(choices.map(({ name, select }) => [name, new Selection(select)]));
  const all = [...selections.values()];
  const names = [...new Set(all.flatMap((selection) => selection.names))];
  return {
    names,
    apply(result) {
      const { provider = "", answer, query, stats } = result;
      const selection = selections.get(provider);
      if (!selection || !answer?.place) return result;
      const { values: own, error } = selection.apply(new JsonDocument(rawOf(answer), roots.get(provider)));
      const ownNames = selection.names;
      const values = names.map((name) => own[ownNames.indexOf(name)]);
      return error === undefined ? { ...result, values } : { status: "error", error, provider, query, stats, values };
    },
    hasFailed: () => all.some((selection) => selection.hasUnfitExpression),
    doubtsSelection: () => all.some((selection) => selection.emptyNames.length > 0),
    warn(log) {
      for (const [name, selection] of selections) selection.warn(log, `match of ${name}`);
    },
  };
}
