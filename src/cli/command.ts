// Builds a commander command from the option table.

import { Command, Option as Flag, InvalidArgumentError } from "commander";
import { readConfig } from "../options/config.js";
import { KINDS } from "../options/parsers.js";
import type { Option } from "../options/resolve.js";
import { optionsOf, parseText, resolveSettings, syntaxOf } from "../options/resolve.js";
import type { CommandName, Settings } from "../options/types.js";
import type { FieldSet } from "../task/fields.js";
import { messageOf } from "../util/errors.js";
import type { Log } from "../util/log.js";
import { createLog } from "./log.js";

/** What the help, the completions and the reference page know of a command, beside its name and description. */
export interface CommandHelp {
  /** `-h` shows them up to the first blank line. */
  examples?: string;
  /** The positional argument, such as `[file...]`, and its help. */
  argument?: [syntax: string, help: string];
  /** Loads the fields that the command can add. */
  fields?: () => Promise<FieldSet<never>>;
  options?: Option[];
}

export interface CommandSpec<Name extends CommandName> extends Omit<CommandHelp, "options"> {
  description: string;
  /** The action. It imports its code only when called, so that `--help` stays quick. */
  run: (args: string[], settings: Settings<Name>, command: Command) => Promise<void>;
}

export const HELP_OF = new WeakMap<Command, CommandHelp>();

export function defineCommand<Name extends CommandName>(name: Name, spec: CommandSpec<Name>): Command {
  const command = new Command(name).description(spec.description);
  const options = optionsOf(name);
  HELP_OF.set(command, { ...spec, options: options.filter(({ hidden }) => !hidden) });
  if (spec.argument) command.argument(...spec.argument);
  const given = new Map<Option, Set<string>>();
  for (const option of options) {
    command.addOption(toFlag(option, (text) => given.set(option, (given.get(option) ?? new Set<string>()).add(text))));
  }
  return command.action(() => {
    const typed = Object.entries(command.opts()).filter(([key]) => command.getOptionValueSource(key) === "cli");
    const flags = Object.fromEntries(typed);
    const config = flags.config === undefined ? undefined : readConfig(flags.config);
    const settings = resolveSettings(name, flags, config);
    warnOfRepeats(given, createLog(settings as object));
    given.clear();
    return spec.run(command.args, settings, command);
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
  const { name, kind, conflicts = [] } = option;
  const flag = new Flag(syntaxOf(option)).hideHelp(option.hidden === true).conflicts([...conflicts]);
  // commander would take `--no-match-when` for a negation, and keep `--header` and `--no-header` under one name.
  Object.assign(flag, { negate: option.default === true, attributeName: () => name });
  if (!kind) return flag;
  return flag.argParser((text, earlier) => {
    onValue(text);
    try {
      return parseText(option, text, earlier);
    } catch (error) {
      throw new InvalidArgumentError(messageOf(error));
    }
  });
}

/** The words that start a command, such as `geosluice cache stats`. */
export function pathOf(command: Command): string {
  return command.parent ? `${pathOf(command.parent)} ${command.name()}` : command.name();
}

/** A command and all those below it. */
export function allCommands(command: Command): Command[] {
  return [command, ...command.commands.flatMap(allCommands)];
}
