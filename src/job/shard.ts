// `--shard I/N`: a task over one part of the input, whose rows say where they belong so that `merge` can put them back.
import { hash } from "node:crypto";
import { GeosluiceError } from "../util/errors.js";
import { type InputRow, type OutputRow, perShape, type Shape } from "../table/row.js";
import type { Task, Work } from "../task/task.js";

export interface Part {
  /** From 0. */
  index: number;
  count: number;
}

/** For `map`, which has no `--prefix`. Its rows need not be one for each. */
export const MAP_PREFIX = "map_";

export function sharded(task: Task, { index, count }: Part, prefix = MAP_PREFIX): Task {
  const added: Shape = [
    { name: `${prefix}row`, type: "integer" },
    { name: `${prefix}shard`, type: "string" },
  ];
  const label = `${index + 1}/${count}`;
  const widen = perShape((shape): Shape => {
    const clash = shape.find(({ name }) => added.some((column) => column.name === name));
    if (clash) throw new GeosluiceError(`--shard adds the column "${clash.name}", which is there already; merge first`);
    return [...shape, ...added];
  });
  const stamp = (row: OutputRow): OutputRow => ({
    ...row,
    shape: widen(row.shape),
    values: [...row.values, row.ordinal, label],
  });
  return {
    ...task,
    async prepare(input, context) {
      const work = await task.prepare(input, context);
      let seen = 0;
      const select = (rows: InputRow[]): InputRow[] =>
        rows.flatMap((row) => (placeOf(row, seen++, work) % count === index ? { ...row, ordinal: seen } : []));
      const split: Work["split"] = (bundle) =>
        work.split(bundle).map((start) => async () => [await start()].flat().map(stamp));
      return { ...work, shape: widen(work.shape), unfit: work.unfit && widen(work.unfit), select, split };
    },
  };
}

/** The shards of one job may run on different releases, so this never changes. */
function placeOf(row: InputRow, position: number, { identify, rowsInCall = 1 }: Work): number {
  if (!identify) return Math.floor(position / rowsInCall);
  const query = row.problem ? undefined : identify(row);
  return query === undefined ? position : Number.parseInt(hash("sha256", query).slice(0, 12), 16);
}
