import { Command, CommanderError } from "commander";
import { EXIT, GeosluiceError } from "../util/errors.js";
import { VERSION } from "../util/version.js";
import { cacheCommand } from "./cache.js";
import { enrichCommand } from "./enrich.js";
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

const EXIT_CODES = `
Exit codes:
  0 done   1 done, with error rows   2 bad usage or input   3 key refused
  75 stopped early: run it again later   130, 143 interrupted`;

/** commander quotes a value that it does not understand, and that may be a key. */
function withoutSecrets(message: string): string {
  return message
    .replace(/(unknown option '[^='\s]+)=.*'/s, "$1'")
    .replace(
      /('--(?:param|header|key|base-url|shared-rate|cache)\b[^']*') argument '.*' is invalid/s,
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
  // Whoever reads our messages may leave; the rows still matter.
  process.stderr.on("error", () => {});
  // A write that matters hears of its error by its callback.
  process.stdout.on("error", () => {});
  const program = new Command("geosluice")
    .description("Geocodes and enriches rows in bulk: uses the whole quota, never pays twice, never loses a row.")
    .version(VERSION)
    .addHelpText("before", EXAMPLES)
    .addHelpText("afterAll", EXIT_CODES)
    .addCommand(geocodeCommand())
    .addCommand(reverseCommand())
    .addCommand(enrichCommand())
    .addCommand(mapCommand())
    .addCommand(mergeCommand())
    .addCommand(reportCommand())
    .addCommand(providersCommand())
    .addCommand(cacheCommand());
  configure(program);
  try {
    await program.parseAsync(argv);
  } catch (error) {
    if (error instanceof CommanderError) {
      process.exitCode = error.exitCode === 0 ? EXIT.done : EXIT.usage;
    } else if (error instanceof GeosluiceError) {
      if (error.exitCode !== EXIT.done) process.stderr.write(`geosluice: ${error.message}\n`);
      process.exitCode = error.exitCode;
    } else {
      throw error;
    }
  }
}
