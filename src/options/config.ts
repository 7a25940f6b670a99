// `--config FILE.json`: options by their long names, checked as if they were flags.
import { readFileSync } from "node:fs";
import type { Command, Option } from "commander";
import { fileError, GeosluiceError, messageOf } from "../util/errors.js";
import { didYouMean } from "../util/suggest.js";

export function applyConfig(command: Command): void {
  const file: string | undefined = command.getOptionValue("config");
  if (file !== undefined) applyOptions(command, readConfig(file), file);
}

/** `file` is how messages name the source of these options. */
export function applyOptions(command: Command, options: object, file: string): void {
  for (const [key, value] of Object.entries(options)) {
    const name = key.replace(/^--/, "");
    const option = command.options.find((known) => known.name() === name || known.attributeName() === name);
    if (!option) {
      const names = command.options.map((known) => known.name());
      throw new GeosluiceError(`${file}: ${command.name()} has no option "${key}"${didYouMean(name, names)}`);
    }
    const overruled = [option.attributeName(), ...(RIVALS[option.attributeName()] ?? [])];
    if (
      value === null ||
      value === undefined ||
      overruled.some((attribute) => command.getOptionValueSource(attribute) === "cli")
    )
      continue;
    try {
      command.setOptionValueWithSource(option.attributeName(), parseValue(option, name, value), "config");
    } catch (error) {
      throw new GeosluiceError(`${file}: "${key}" is invalid. ${messageOf(error)}`);
    }
  }
}

/** A flag also wins over the options that say the same thing another way. */
const RIVALS: Record<string, string[]> = {
  key: ["keyFile"],
  update: ["overwrite"],
  overwrite: ["update"],
  quiet: ["logLevel"],
};

function readConfig(file: string): object {
  let text: string;
  try {
    text = readFileSync(file, "utf8").trim();
  } catch (error) {
    throw fileError("read", file, error);
  }
  try {
    const config: unknown = JSON.parse(text);
    if (typeof config === "object" && config !== null && !Array.isArray(config)) return config;
  } catch (error) {
    // The parser's own message may quote a key.
    const position = /position (\d+)/.exec(messageOf(error))?.[1];
    const line = position ? `, line ${text.slice(0, Number(position)).split("\n").length}` : "";
    throw new GeosluiceError(`${file}${line}: not valid JSON; check its commas and quotes`);
  }
  throw new GeosluiceError(`${file} must hold one JSON object, such as {"concurrency": 8}`);
}

function parseValue(option: Option, name: string, value: unknown): unknown {
  if (!option.required) {
    if (typeof value !== "boolean") throw new Error("Expected true or false.");
    return name.startsWith("no-") ? !value : value;
  }
  const joint = name === "header" ? ": " : "=";
  const items = Array.isArray(value)
    ? value
    : typeof value === "object"
      ? Object.entries(value as object).map((pair) => pair.join(joint))
      : [value];
  if (items.some((item) => typeof item === "object")) throw new Error("Expected text, a number or a list of them.");
  const { parseArg } = option;
  return parseArg ? items.reduce((earlier, item) => parseArg(String(item), earlier), undefined) : items.join(",");
}
