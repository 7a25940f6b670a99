// What an engine that drives geosluice over a pipe needs to know: a job's columns, and how far its output has come.
import type { Column, Columns, OutputRow } from "../table/row.js";
import type { Task, TaskPlan } from "../task/task.js";
import type { PreparedRun } from "./run.js";

const MARKER_COLUMNS: Columns = [{ name: "$done" }];

/** After each bundle's rows comes a marker with the number of input rows that are finished. */
export function withProgressMarkers(task: Task): Task {
  return {
    ...task,
    async prepare(input, context) {
      const plan = await task.prepare(input, context);
      let rows = 0;
      const split: TaskPlan["split"] = (bundle) => {
        rows += bundle.length;
        const marker: OutputRow = { columns: MARKER_COLUMNS, values: [rows], file: "", line: 0, status: "ok" };
        return [...plan.split(bundle), () => ({ ...marker, progressMarker: true })];
      };
      return { ...plan, split };
    },
  };
}

export function describeJob({ input, reads, dynamicColumns = false, columns }: PreparedRun): object {
  const isRead = ({ name }: Column): boolean =>
    reads?.some((path) => path === name || path.startsWith(`${name}.`)) ?? true;
  const uses = input.filter(isRead).map(({ name }) => name);
  return { uses, open: dynamicColumns, columns: columns.map(describeColumn) };
}

function describeColumn({ name, type, struct }: Column): object {
  return { name, type, members: struct?.length ? struct.map(describeColumn) : undefined };
}
