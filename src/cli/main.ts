import { Command, CommanderError } from "commander";
import { GeosluiceError } from "../util/errors.js";
import { VERSION } from "../util/version.js";
import { indexCommand } from "./address-index.js";
import { cacheCommand } from "./cache.js";
import { allCommands, HELP_OF } from "./command.js";
import { completionCommand } from "./completion.js";
import { enrichCommand } from "./enrich.js";
import { EXIT } from "./exit-codes.js";
import { geocodeCommand, reverseCommand } from "./geocode.js";
import { mapCommand } from "./map.js";
import { mergeCommand } from "./merge.js";
import { providersCommand } from "./providers.js";
import { reportCommand } from "./report.js";
import { rewordError } from "./usage-errors.js";

const EXAMPLES = `
  geosluice geocode --query 'Lyon, France'
  geosluice geocode shops.csv > located.csv
  geosluice geocode shops.csv --provider google --key-file key.txt -o out.csv
`;

export function createProgram(): Command {
  const program = new Command("geosluice")
    .description("geocode and enrich rows in bulk: use the whole quota, never pay twice, never lose a row")
    .version(VERSION);
  HELP_OF.set(program, { examples: EXAMPLES });
  const rowCommands = [geocodeCommand, reverseCommand, enrichCommand, mapCommand];
  const others = [indexCommand, mergeCommand, reportCommand, providersCommand, cacheCommand, completionCommand];
  for (const command of [...rowCommands, ...others]) program.addCommand(command);
  return program;
}

/** A command line that names no command gets the short help, on standard error. */
async function printHelp(command: Command, isError: boolean): Promise<void> {
  const { shortHelp, fullHelp } = await import("./help.js");
  const isShort = isError || (command.args.includes("-h") && !command.args.includes("--help"));
  (isError ? process.stderr : process.stdout).write(isShort ? shortHelp(command) : await fullHelp(command));
}

export async function main(argv: string[]): Promise<void> {
  // A closed standard error must not stop the rows from being written.
  process.stderr.on("error", () => {});
  // Writes to standard output get their errors through their callbacks.
  process.stdout.on("error", () => {});
  const program = createProgram();
  let needsHelp: Command | undefined;
  for (const command of allCommands(program)) {
    command.exitOverride().configureOutput({ outputError: (message, write) => write(rewordError(message, command)) });
    // commander cannot wait for the help's modules to load, so the help is printed once it has given up parsing.
    command.outputHelp = (): void => {
      needsHelp = command;
    };
  }
  try {
    await program.parseAsync(argv);
  } catch (error) {
    if (error instanceof CommanderError) {
      process.exitCode = error.exitCode === 0 ? EXIT.done : EXIT.usage;
      if (needsHelp) await printHelp(needsHelp, error.exitCode !== 0);
    } else if (error instanceof GeosluiceError) {
      if (error.kind !== "pipe_closed") process.stderr.write(`geosluice: ${error.message}\n`);
      process.exitCode = error.exitCode;
    } else {
      throw error;
    }
  }
}
