// `--rejects`: rows that are not ok go to an output of their own.
import type { OutputRow } from "../table/row.js";
import type { Output } from "./output.js";

export interface SplitOutput extends Output {
  rowsWritten: () => { main: number; rejects: number };
}

export function withRejects(main: Output, rejects: Output | undefined): SplitOutput {
  const written = { main: 0, rejects: 0 };
  const isMain = ({ status, rejectOnly }: OutputRow): boolean => (rejects ? status === "ok" : !rejectOnly);
  return {
    rowsWritten: () => written,
    write: async (rows) => {
      const own = rows.filter(isMain);
      await main.write(own);
      await rejects?.write(rows.filter((row) => !isMain(row)));
      written.main += own.length;
      written.rejects += rows.length - own.length;
    },
    // In this order, a new output always has its own rejects beside it.
    finish: async () => {
      await rejects?.finish();
      await main.finish();
    },
    close: async () => {
      await rejects?.close();
      await main.close();
    },
  };
}
