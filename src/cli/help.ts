// `-h`, which fits one screen, and `--help`, which has everything.

import { type Command, Help } from "commander";
import { describeOption, VALUE_HELP } from "../options/describe.js";
import { type Option, syntaxOf } from "../options/resolve.js";
import type { Field, FieldSet } from "../task/fields.js";
import { HELP_OF, pathOf } from "./command.js";
import { EXIT_MEANINGS } from "./exit-codes.js";

type Item = [term: string, text: string];

const WIDTH = 80;
const MAX_TERM_WIDTH = 25;

export function usageOf(command: Command): string {
  const { options = [], argument } = HELP_OF.get(command) ?? {};
  const words = [pathOf(command), command.commands.length > 0 && "<command>", options.length > 0 && "[options]"];
  return [...words, argument?.[0]].filter(Boolean).join(" ");
}

export function shortHelp(command: Command): string {
  const { examples, options = [] } = HELP_OF.get(command) ?? {};
  const common = options.flatMap((option): Item[] => (option.common ? [[syntaxOf(option), option.common]] : []));
  const more =
    command.commands.length > 0
      ? `For a command's options, run: ${pathOf(command)} <command> -h`
      : common.length < options.length && `For all ${options.length} options, run: ${pathOf(command)} --help`;
  return paragraphs([
    examples && `Examples:${examples.split("\n\n")[0]?.trimEnd()}`,
    [`Usage: ${usageOf(command)}`, ...lines([...commandItems(command), ...common])].join("\n"),
    more,
  ]);
}

export async function fullHelp(command: Command): Promise<string> {
  const { examples, argument, options = [], fields } = HELP_OF.get(command) ?? {};
  const headings = [...new Set(options.map(({ heading }) => heading))];
  const usesValue = ([value]: Item): boolean => options.some((option) => syntaxOf(option).endsWith(value));
  const description = command.description();
  const general: Item[] = [
    ["-h", "show the common options on one screen"],
    ["--help", "show this help"],
  ];
  if (!command.parent) general.push(["-V, --version", "print the version"]);
  return paragraphs([
    examples && `Examples:${examples.trimEnd()}`,
    `Usage: ${usageOf(command)}`,
    new Help().boxWrap(`${description.charAt(0).toUpperCase()}${description.slice(1)}.`, WIDTH),
    section("Commands", commandItems(command)),
    section("Arguments", argument ? [argument] : []),
    ...headings.map((name) => section(name, options.filter(({ heading }) => heading === name).map(optionItem))),
    section("Help", general),
    section("Values", Object.entries(VALUE_HELP).filter(usesValue)),
    ...(fields ? fieldSections(await fields()) : []),
    section("Exit codes", EXIT_MEANINGS),
  ]);
}

function commandItems({ commands }: Command): Item[] {
  return commands.map((command) => [command.name(), command.description()]);
}

function optionItem(option: Option): Item {
  const { meaning, byDefault } = describeOption(option);
  return [syntaxOf(option), byDefault ? `${meaning} (default: ${byDefault})` : meaning];
}

function fieldSections({ usualPrefix, defaults, optional }: FieldSet<never>): (string | false)[] {
  const items = (fields: Field<never>[]): Item[] => fields.map(({ name, help = "" }) => [name, help]);
  return [
    section(`Usual fields, each added as a column such as ${usualPrefix}status`, items(defaults)),
    section("Other fields, for --fields", items(optional)),
  ];
}

function section(title: string, items: Item[]): string | false {
  return items.length > 0 && [`${title}:`, ...lines(items)].join("\n");
}

/** Two columns. A term that is too long for the first has a line of its own. */
function lines(items: Item[]): string[] {
  const termWidth = Math.min(MAX_TERM_WIDTH, Math.max(...items.map(([term]) => term.length)));
  return items.map(([term, text]) => {
    const newLine = `\n${" ".repeat(termWidth + 4)}`;
    const wrapped = new Help().boxWrap(text, WIDTH - termWidth - 4).replaceAll("\n", newLine);
    return `  ${term.length > termWidth ? term + newLine : term.padEnd(termWidth + 2)}${wrapped}`;
  });
}

function paragraphs(texts: (string | false | undefined)[]): string {
  return `${texts.filter(Boolean).join("\n\n")}\n`;
}
