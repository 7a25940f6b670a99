// Builds a commander command from the option table.

import { Command, Option as Flag, InvalidArgumentError } from "commander";
import { readConfig } from "../options/config.js";
import { KINDS } from "../options/parsers.js";
import type { Option } from "../options/resolve.js";
import { optionsOf, parseText, resolveSettings } from "../options/resolve.js";
import type { CommandName, Settings } from "../options/types.js";
import { messageOf } from "../util/errors.js";
import type { Log } from "../util/log.js";
import { createLog } from "./log.js";

export interface CommandSpec<Name extends CommandName> {
  description: string;
  examples?: string;
  /** The positional argument, such as `[file...]`, and its help. */
  argument?: [syntax: string, help: string];
  /** The action. It imports its code only when called, so that `--help` stays quick. */
  run: (args: string[], settings: Settings<Name>) => Promise<void>;
}

export function defineCommand<Name extends CommandName>(name: Name, spec: CommandSpec<Name>): Command {
  const command = new Command(name).description(spec.description);
  if (spec.examples) command.addHelpText("before", `Examples:${spec.examples}`);
  if (spec.argument) command.argument(...spec.argument);
  const given = new Map<Option, Set<string>>();
  for (const option of optionsOf(name)) {
    command.addOption(toFlag(option, (text) => given.set(option, (given.get(option) ?? new Set<string>()).add(text))));
  }
  return command.action(() => {
    const typed = Object.entries(command.opts()).filter(([key]) => command.getOptionValueSource(key) === "cli");
    const flags = Object.fromEntries(typed);
    const config = flags.config === undefined ? undefined : readConfig(flags.config);
    const settings = resolveSettings(name, flags, config);
    warnOfRepeats(given, createLog(settings as object));
    given.clear();
    return spec.run(command.args, settings);
  });
}

/** The values are not shown, since one may be a secret. */
function warnOfRepeats(given: Map<Option, Set<string>>, log: Log): void {
  for (const [{ flag, kind }, texts] of given) {
    if (texts.size < 2 || (typeof kind === "string" && "repeats" in KINDS[kind])) continue;
    const remedy = kind === "list" ? "; to name several, join them with commas" : "";
    log.warn(`--${flag} is given more than once, and only the last counts${remedy}`);
  }
}

function toFlag(option: Option, onValue: (text: string) => void): Flag {
  const { name, kind, short, env, conflicts = [] } = option;
  const help = env ? `${option.help} (default: $${env.name})` : option.help;
  const arg = kind && ` <${option.arg ?? (typeof kind === "string" ? KINDS[kind].arg : "name")}>`;
  const flag = new Flag(`${short ? `-${short}, ` : ""}--${option.flag}${arg ?? ""}`, help)
    .helpGroup(`${option.heading}:`)
    .hideHelp(option.hidden === true)
    .conflicts([...conflicts]);
  // commander would take `--no-match-when` for a negation, and keep `--header` and `--no-header` under one name.
  Object.assign(flag, { negate: option.default === true, attributeName: () => name });
  if (!kind) return flag;
  if (typeof kind !== "string") flag.choices(kind);
  if (option.default) flag.default(option.default, String(option.default));
  return flag.argParser((text, earlier) => {
    onValue(text);
    try {
      return parseText(option, text, earlier);
    } catch (error) {
      throw new InvalidArgumentError(messageOf(error));
    }
  });
}
