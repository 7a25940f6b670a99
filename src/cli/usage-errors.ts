// Rewords commander's errors: no value that may be a key, and a hint where the user's meaning is plain.

import type { Command } from "commander";
import { formatByExtension, OUTPUT_FORMATS } from "../options/formats.js";
import { shellWord } from "../util/shell.js";
import { synonymIn } from "../util/suggest.js";

export function rewordError(message: string, command: Command): string {
  return withHint(withoutSecrets(message), command).replace(/^error:/, "geosluice:");
}

/** commander quotes a value that it does not understand, and that may be a key. */
function withoutSecrets(message: string): string {
  return message
    .replace(/(unknown option '[^='\s]+)=.*'/s, "$1'")
    .replace(
      /('--(?:param|header|key|base-url|shared-rate|cache|secret-command)\b[^']*') argument '.*' is invalid/s,
      "$1 has an invalid value",
    );
}

/** The hint takes the place of commander's own, which goes by spelling alone. */
function withHint(message: string, command: Command): string {
  const [line, given] = /^error: unknown (?:option|command) '(.*)'/.exec(message) ?? [];
  const hint = given && hintFor(given, command);
  return hint ? `${line}\n(${hint})\n` : message;
}

function hintFor(given: string, { options, parent }: Command): string | undefined {
  if (!parent && given === "-v") return "For the version, use -V";
  if (!parent && /[\s,]/.test(given))
    return `To look up an address, run: geosluice geocode --query ${shellWord(given)}`;
  if (!parent) return /\.\w+$/.test(given) ? `Name the command first, as in: geosluice geocode ${given}` : undefined;
  const flags = options.flatMap(({ long, hidden }) => (long && !hidden ? long : []));
  if (/^-\d+\.\d/.test(given) && flags.includes("--query")) return "To look up one point, use --query LAT,LNG";
  if (/^(-i|--in|--input|--file)$/.test(given)) return "An input file is named with no flag before it";
  const format = formatByExtension(given.slice(2), OUTPUT_FORMATS);
  if (format && flags.includes("--to")) return `Did you mean --to ${format}?`;
  const synonym = synonymIn(given, flags);
  return synonym && `Did you mean ${synonym}?`;
}
