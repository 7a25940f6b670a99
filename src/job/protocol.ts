// What a program that drives geosluice over a pipe needs to know: a job's columns, and where its output stands.
import type { Column, OutputRow, Shape } from "../table/row.js";
import type { Task, Work } from "../task/task.js";

const MARK: Shape = [{ name: "$done" }];

/** After each bundle's rows comes the number of input rows that are finished. */
export function marked(task: Task): Task {
  return {
    ...task,
    async prepare(input, context) {
      const work = await task.prepare(input, context);
      let rows = 0;
      const split: Work["split"] = (bundle) => {
        rows += bundle.length;
        const mark: OutputRow = { shape: MARK, values: [rows], file: "", line: 0, status: "ok", mark: true };
        return [...work.split(bundle), () => mark];
      };
      return { ...work, split };
    },
  };
}

export function describeJob({
  input,
  reads,
  open,
  shape,
}: Pick<Work, "reads" | "open" | "shape"> & { input: Shape }): object {
  const isRead = ({ name }: Column): boolean =>
    reads?.some((path) => path === name || path.startsWith(`${name}.`)) ?? true;
  return { uses: input.filter(isRead).map(({ name }) => name), open, columns: shape.map(describeColumn) };
}

function describeColumn({ name, type, struct }: Column): object {
  return { name, type, members: struct?.length ? struct.map(describeColumn) : undefined };
}
