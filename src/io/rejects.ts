// `--rejects`: rows that are not ok go to an output of their own.
import type { Output } from "./output.js";

export function withRejects(main: Output, rejects: Output | undefined): Output {
  if (!rejects) return { ...main, write: (rows) => main.write(rows.filter(({ rejectOnly }) => !rejectOnly)) };
  return {
    write: async (rows) => {
      await main.write(rows.filter(({ status }) => status === "ok"));
      await rejects.write(rows.filter(({ status }) => status !== "ok"));
    },
    // In this order, a new output always has its own rejects beside it.
    finish: () => rejects.finish().then(main.finish),
    close: () => rejects.close().then(main.close),
  };
}
