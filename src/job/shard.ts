// `--shard I/N`: a task over one part of the input, whose rows say where they belong so that `merge` can put them back.

import { hash } from "node:crypto";
import type { Part } from "../options/parsers.js";
import { type Columns, type InputRow, memoizeByColumns, type OutputRow } from "../table/row.js";
import type { Task, TaskPlan } from "../task/task.js";
import { GeosluiceError } from "../util/errors.js";
import type { InputDigest } from "./shard-manifest.js";

/** For `map`, which has no `--prefix`, and may write any number of rows for an input row. */
export const MAP_PREFIX = "map_";

export function sharded(task: Task, { index, count }: Part, digest: InputDigest, prefix = MAP_PREFIX): Task {
  const added: Columns = [
    { name: `${prefix}row`, type: "integer" },
    { name: `${prefix}shard`, type: "string" },
  ];
  const label = `${index + 1}/${count}`;
  const withShardColumns = memoizeByColumns((columns): Columns => {
    const clash = columns.find(({ name }) => added.some((column) => column.name === name));
    if (clash) throw new GeosluiceError(`--shard adds the column "${clash.name}", which is there already; merge first`);
    return [...columns, ...added];
  });
  const addShardColumns = (row: OutputRow): OutputRow => ({
    ...row,
    columns: withShardColumns(row.columns),
    values: [...row.values, row.ordinal, label],
  });
  return {
    ...task,
    async prepare(input, context) {
      const plan = await task.prepare(input, context);
      let seen = 0;
      const select = (rows: InputRow[]): InputRow[] => {
        digest.add(rows);
        return rows.flatMap((row) => (shardKey(row, seen++, plan) % count === index ? { ...row, ordinal: seen } : []));
      };
      const split: TaskPlan["split"] = (bundle) =>
        plan.split(bundle).map((start) => async () => [await start()].flat().map(addShardColumns));
      return {
        ...plan,
        columns: withShardColumns(plan.columns),
        rejectColumns: plan.rejectColumns && withShardColumns(plan.rejectColumns),
        select,
        split,
      };
    },
  };
}

/** A row's shard is this number modulo the count. Shards may run on different releases, so it must never change. */
function shardKey(row: InputRow, position: number, { identify, rowsPerCall = 1 }: TaskPlan): number {
  if (!identify) return Math.floor(position / rowsPerCall);
  const query = row.problem ? undefined : identify(row);
  return query === undefined ? position : Number.parseInt(hash("sha256", query).slice(0, 12), 16);
}
