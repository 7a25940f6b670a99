// Where a command's rows go, stacked: rejects -> partitions -> format -> destination.

import type { WriteOptions } from "../formats/format.js";
import { BINARY_FORMATS, FLAT_FORMATS, OPEN_FORMATS, type OutputFormat } from "../options/formats.js";
import type { RowCommand } from "../options/table.js";
import type { Settings } from "../options/types.js";
import { findColumn } from "../table/columns.js";
import type { Columns } from "../table/row.js";
import { GeosluiceError } from "../util/errors.js";
import { type Destination, findTarget, openDestination, type Target } from "./destination.js";
import { findFolder, openFolder } from "./folder.js";

import type { Input } from "./input.js";
import { formatLike, formatOfName, openOutput, refuseForeignFormat } from "./output.js";
import { partitioned } from "./partitions.js";
import { type SplitOutput, withRejects } from "./rejects.js";

type OutputOptions = Omit<WriteOptions, "spreadsheet"> &
  Pick<Settings<RowCommand>, "output" | "to" | "excel" | "rejects" | "partitionBy">;

export class Outputs {
  readonly target: Target;
  readonly rejects: Target | undefined;
  readonly #options: OutputOptions;

  constructor(options: OutputOptions) {
    this.#options = options;
    this.target = (options.partitionBy === undefined ? findTarget : findFolder)(options.output);
    this.rejects = options.rejects === undefined ? undefined : findTarget(options.rejects);
    if (options.to === undefined) for (const name of [options.output, options.rejects]) refuseForeignFormat(name);
    if (this.rejects && (this.rejects.name ?? this.target.name) === undefined) {
      throw new GeosluiceError("--rejects and the rows cannot both go to standard output; name a file");
    }
  }

  /** Of the output's and the rejects' formats, the one with the tightest rules for columns. */
  strictestFormat(input: Input): OutputFormat {
    const formats = this.#formats(input);
    const closed = formats.filter((format) => !OPEN_FORMATS.includes(format));
    return closed.find((format) => FLAT_FORMATS.includes(format)) ?? closed[0] ?? formats[0];
  }

  async open(
    input: Input,
    columns: Columns,
    rejectColumns = columns,
    beforeReplacing?: () => void,
  ): Promise<SplitOutput> {
    const { excel, partitionBy } = this.#options;
    const [format, rejectsFormat = format] = this.#formats(input);
    const spreadsheet = excel ? (input.style ?? { delimiter: ",", decimalMark: "." as const }) : undefined;
    const options = { ...this.#options, spreadsheet };
    const column =
      partitionBy !== undefined && columns.length > 0 ? partitionColumn(columns, partitionBy) : partitionBy;
    const target = this.rejects;
    const mustFinish = target !== undefined;
    const main =
      column === undefined
        ? await openOutput(
            () => openDestination(this.target, { beforeReplacing, mustFinish }),
            format,
            columns,
            options,
          )
        : partitioned(openFolder(this.target), column, format, (open) => openOutput(open, format, columns, options));
    try {
      const open = target && ((): Promise<Destination> => openDestination(target, { mustFinish }));
      return withRejects(main, open && (await openOutput(open, rejectsFormat, rejectColumns, options)));
    } catch (error) {
      await main.close();
      throw error;
    }
  }

  #formats(input: Input): [main: OutputFormat, ...rejects: OutputFormat[]] {
    const { to, excel } = this.#options;
    const format = to ?? formatOfName(this.target) ?? (excel ? "csv" : formatLike(input.format));
    if (excel && !FLAT_FORMATS.includes(format))
      throw new GeosluiceError(`--excel is for CSV, but the output is ${format}; drop one`);
    if (this.target.name === undefined && process.stdout.isTTY && BINARY_FORMATS.some((name) => name === format)) {
      throw new GeosluiceError(`${format} is not for a terminal; write it with -o FILE`);
    }
    return this.rejects ? [format, formatOfName(this.rejects) ?? format] : [format];
  }
}

function partitionColumn(columns: Columns, name: string): string {
  return findColumn(columns, name, "--partition-by (a column of the output; see --keep and --fields)");
}
