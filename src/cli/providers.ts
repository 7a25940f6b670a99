import { defineCommand } from "./command.js";

export const providersCommand = defineCommand("providers", {
  description: "each provider's key variable, rate, batch size and terms",
  async run(_, { json }) {
    const { catalogue, catalogueCells } = await import("../geocode/catalogue.js");
    console.log(json ? JSON.stringify(catalogue(), null, 2) : aligned(catalogueCells()));
  },
});

/** Terms are long, so they share the last column. */
function aligned(table: string[][]): string {
  const rows = table.map((cells) => [...cells.slice(0, -2), cells.slice(-2).join("; ")]);
  const width = (column: number): number => Math.max(...rows.map((cells) => cells[column]?.length ?? 0));
  const lines = rows.map((cells) =>
    cells
      .map((cell, column) => cell.padEnd(width(column)))
      .join("  ")
      .trimEnd(),
  );
  return `${lines.join("\n")}\n\nGEOSLUICE_<PROVIDER>_KEY works for each, and wins over the variable shown.`;
}
