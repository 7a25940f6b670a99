import { Command, CommanderError } from "commander";
import { GeosluiceError } from "../util/errors.js";
import { VERSION } from "../util/version.js";
import { indexCommand } from "./address-index.js";
import { cacheCommand } from "./cache.js";
import { enrichCommand } from "./enrich.js";
import { EXIT, EXIT_CODES_HELP } from "./exit-codes.js";
import { geocodeCommand, reverseCommand } from "./geocode.js";
import { mapCommand } from "./map.js";
import { mergeCommand } from "./merge.js";
import { providersCommand } from "./providers.js";
import { reportCommand } from "./report.js";

const EXAMPLES = `Examples:
  geosluice geocode shops.csv > located.csv
  geosluice geocode shops.csv --provider google --key-file key.txt -o out.csv
  geosluice geocode --help
`;

/** commander quotes a value that it does not understand, and that may be a key. */
function withoutSecrets(message: string): string {
  return message
    .replace(/(unknown option '[^='\s]+)=.*'/s, "$1'")
    .replace(
      /('--(?:param|header|key|base-url|shared-rate|cache|secret-command)\b[^']*') argument '.*' is invalid/s,
      "$1 has an invalid value",
    );
}

function configure(command: Command): void {
  const outputError = (message: string, write: (text: string) => void): void =>
    write(withoutSecrets(message).replace(/^error:/, "geosluice:"));
  command.exitOverride().configureOutput({ outputError });
  command.commands.forEach(configure);
}

export async function main(argv: string[]): Promise<void> {
  // A closed standard error must not stop the rows from being written.
  process.stderr.on("error", () => {});
  // Writes to standard output get their errors through their callbacks.
  process.stdout.on("error", () => {});
  const program = new Command("geosluice")
    .description("Geocodes and enriches rows in bulk: uses the whole quota, never pays twice, never loses a row.")
    .version(VERSION)
    .addHelpText("before", EXAMPLES)
    .addHelpText("afterAll", EXIT_CODES_HELP);
  const rowCommands = [geocodeCommand, reverseCommand, enrichCommand, mapCommand];
  for (const command of [...rowCommands, indexCommand, mergeCommand, reportCommand, providersCommand, cacheCommand]) {
    program.addCommand(command);
  }
  configure(program);
  try {
    await program.parseAsync(argv);
  } catch (error) {
    if (error instanceof CommanderError) {
      process.exitCode = error.exitCode === 0 ? EXIT.done : EXIT.usage;
    } else if (error instanceof GeosluiceError) {
      if (error.kind !== "pipe_closed") process.stderr.write(`geosluice: ${error.message}\n`);
      process.exitCode = error.exitCode;
    } else {
      throw error;
    }
  }
}
