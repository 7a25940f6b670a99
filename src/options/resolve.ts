// Turns options from any source into a command's settings.
import { fromPlain, isRecord } from "../table/plain.js";
import { jsonOf } from "../table/row.js";
import { GeosluiceError, messageOf } from "../util/errors.js";
import { didYouMean } from "../util/suggest.js";
import { KINDS } from "./parsers.js";
import { GROUPS, type OptionSpec } from "./table.js";
import type { CommandName, Settings } from "./types.js";

export interface Option extends OptionSpec {
  name: string;
  flag: string;
  heading: string;
}

/** The flag with its value, such as `-o, --output <file>`. */
export function syntaxOf({ short, flag, kind, arg }: Option): string {
  const value = kind && ` <${arg ?? (typeof kind === "string" ? KINDS[kind].arg : "name")}>`;
  return `${short ? `-${short}, ` : ""}--${flag}${value ?? ""}`;
}

export function optionsOf(command: CommandName): Option[] {
  return GROUPS.filter(({ commands }) => commands.some((name) => name === command)).flatMap(({ heading, options }) =>
    Object.entries<OptionSpec>(options).map(([name, spec]) => {
      const kebab = name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
      const env = spec.env?.commands.includes(command) ? spec.env : undefined;
      return { name, heading, flag: spec.default === true ? `no-${kebab}` : kebab, ...spec, env };
    }),
  );
}

/** Parses one value as it was typed. `earlier` is what the option holds so far. */
export function parseText({ kind = "text", spellings, ifInvalid }: Option, text: string, earlier?: unknown): unknown {
  if (typeof kind !== "string") {
    const word = text.toLowerCase();
    const choice = kind.find((one) => one === word || one === spellings?.[word]);
    if (choice !== undefined) return choice;
    throw new Error(`Allowed choices are ${kind.join(", ")}.${ifInvalid ? ` ${ifInvalid}` : ""}`);
  }
  const value = KINDS[kind].parse(text);
  return "repeats" in KINDS[kind] ? [...((earlier as unknown[]) ?? []), value] : value;
}

/** Parses a value from JSON or JavaScript. A list or an object stands for a flag that is repeated, or for `a,b`. */
function parseValue(option: Option, key: string, value: unknown, written?: () => string | undefined): unknown {
  const { kind } = option;
  if (kind === undefined) {
    if (typeof value !== "boolean") throw new Error("Expected true or false.");
    return key.startsWith("no-") && option.default === true ? !value : value;
  }
  if (kind === "json" && typeof value === "object") return written?.() ?? jsonOf(fromPlain(value));
  const toText = (item: unknown): unknown => ([item].flat().some(isRecord) ? jsonOf(fromPlain(item)) : item);
  const toItem = (pair: unknown[]): string => pair.map(toText).join(kind === "headers" ? ": " : "=");
  const items =
    typeof value !== "object" || Array.isArray(value) ? [value].flat() : Object.entries(value ?? {}).map(toItem);
  if (items.some((item) => typeof item === "object")) throw new Error("Expected text, a number or a list of them.");
  if (kind === "text" || kind === "file" || kind === "list") return items.join(",");
  return items.reduce<unknown>((earlier, item) => parseText(option, String(item), earlier), undefined);
}

/** Options as an object: from `--config`, or from a library caller. */
export interface OptionObject {
  /** How messages name it. */
  source: string;
  values: object;
  fromLibrary?: boolean;
  /** A member's JSON as it stands in the file. */
  written?: (key: string) => string | undefined;
}

/** Defaults, overruled by the environment, overruled by the object's options, overruled by `flags`, which are parsed already. */
export function resolveSettings<Command extends CommandName>(
  command: Command,
  flags: Record<string, unknown>,
  object?: OptionObject,
): Settings<Command> {
  const options = optionsOf(command);
  const settings: Record<string, unknown> = {};
  for (const option of options) {
    if (option.default !== undefined)
      settings[option.name] = option.default === true || parseText(option, option.default);
    const fromEnv = option.env && process.env[option.env.name];
    if (fromEnv) settings[option.name] = parseText(option, fromEnv);
  }
  const overruled = options.flatMap(({ name, overrules = [] }) => (name in flags ? [name, ...overrules] : []));
  const refuse = (why: string): GeosluiceError => new GeosluiceError(`${object?.source}: ${why}`);
  for (const [written, value] of Object.entries(object?.values ?? {})) {
    const key = written.replace(/^--/, "");
    const option = options.find(({ name, flag }) => key === name || key === flag);
    if (!option) {
      const keys = options.map(({ name, flag }) => (object?.fromLibrary ? name : flag));
      throw refuse(`${command} has no option "${written}"${didYouMean(key, keys)}`);
    }
    if (option.cliOnly && object?.fromLibrary) throw refuse(`"${written}" is for the command line alone`);
    if (value === null || value === undefined || overruled.includes(option.name)) continue;
    try {
      if (option.name === "cache" && value === false) settings.noCache = true;
      else
        settings[option.name] =
          parseValue(option, key, value, () => object?.written?.(written)) ?? settings[option.name];
    } catch (error) {
      throw refuse(`"${written}" is invalid. ${messageOf(error)}`);
    }
  }
  Object.assign(settings, flags);
  for (const { name, conflicts = [] } of options) {
    const other = conflicts.find((conflicting) => settings[name] && settings[conflicting]);
    if (other) throw refuse(`"${name}" cannot be used with "${other}"; drop one`);
  }
  if (settings.noCache) settings.cache = undefined;
  if (settings.verbose) settings.logLevel = "debug";
  return settings as Settings<Command>;
}
