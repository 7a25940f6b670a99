// Makes docs/reference.md from the commands, the option table, the fields and the exit codes. `npm run docs` writes it.

import type { Command } from "commander";
import { catalogue } from "../geocode/catalogue.js";
import { PROVIDERS } from "../geocode/providers/index.js";
import { describeOption, VALUE_HELP } from "../options/describe.js";
import { type Option, syntaxOf } from "../options/resolve.js";
import type { Field } from "../task/fields.js";
import { allCommands, HELP_OF, pathOf } from "./command.js";
import { EXIT_MEANINGS } from "./exit-codes.js";
import { usageOf } from "./help.js";
import { createProgram } from "./main.js";

const VARIABLES: [names: string[], meaning: string][] = [
  [["GEOSLUICE_CACHE"], "the default for --cache, for geocode and reverse; --no-cache overrules it"],
  [["GEOSLUICE_REDIS_PASSWORD"], "the password for a redis:// URL that has none"],
  [["HTTP_PROXY", "HTTPS_PROXY"], "the proxy for http:// and for https:// requests; the lower-case name is read first"],
  [["NO_PROXY"], "the hosts to reach without the proxy; the lower-case name is read first"],
  [["NODE_EXTRA_CA_CERTS"], "a PEM file of further certificates for Node to trust"],
  [["AWS_REGION", "AWS_DEFAULT_REGION"], "the region of the provider amazon"],
  [["TERM"], "if it is dumb, progress is printed as lines and not as a bar"],
  [["GEOSLUICE_ENGINE"], "set by the Spark and Beam adapters for their own processes; do not set it yourself"],
];

const code = (text: string): string => `\`${text}\``;

/** A phrase of the help as a table's cell. Whatever is typed, or would be read as Markdown, becomes code. */
function prose(text: string): string {
  const typed =
    /(?<=^|\s)(?:'[^'\s][^']*'|"geosluice \w+"|(?:--?|\+)[a-z][a-z_-]*|[^\s,;]*(?:[{<_$#=]|:\/\/)[^\s,;.]*)/g;
  const marked = text.replace(typed, (word) => code(word.replace(/^"|"$/g, "")));
  return marked.replace(/^(?!true)[a-z]/, (letter) => letter.toUpperCase());
}

/** Padded as Biome pads it, so that formatting leaves the page as it is. */
function table(headings: string[], lines: string[][]): string {
  const rows = [headings, ...lines].map((cells) => cells.map((cell) => cell.replaceAll("|", "\\|")));
  const widths = headings.map((_, at) => Math.max(3, ...rows.map((cells) => cells[at]?.length ?? 0)));
  return rows
    .toSpliced(
      1,
      0,
      widths.map((width) => "-".repeat(width)),
    )
    .map((cells) => `| ${cells.map((cell, at) => cell.padEnd(widths[at] ?? 0)).join(" | ")} |`)
    .join("\n");
}

function optionSections(commands: Command[]): string[] {
  const entries = new Map<string, { option: Option; names: string[] }>();
  for (const command of commands) {
    for (const option of HELP_OF.get(command)?.options ?? []) {
      const key = JSON.stringify([syntaxOf(option), describeOption(option)]);
      const { names = [] } = entries.get(key) ?? {};
      entries.set(key, { option, names: [...names, pathOf(command).replace("geosluice ", "")] });
    }
  }
  const headings = new Set([...entries.values()].map(({ option }) => option.heading));
  return [...headings].flatMap((heading) => {
    const lines = [...entries.values()]
      .filter(({ option }) => option.heading === heading)
      .map(({ option, names }) => {
        const { meaning, byDefault = "" } = describeOption(option);
        const spellings = Object.entries(option.spellings ?? {}).map(([word, choice]) => `${word} for ${choice}`);
        const also = spellings.length > 0 ? `; also ${spellings.join(", ")}` : "";
        const stated = typeof option.default === "string" ? code(byDefault) : prose(byDefault);
        return [code(syntaxOf(option)), names.join(", "), prose(meaning + also), stated];
      });
    return [`### ${heading}`, table(["Option", "Commands", "Meaning", "Default"], lines)];
  });
}

async function fieldSections(title: string, command: Command | undefined): Promise<string[]> {
  const set = await (command && HELP_OF.get(command))?.fields?.();
  if (!set) throw new Error(`${title} has no fields`);
  const lines = (fields: Field<never>[], usual: string): string[][] =>
    fields.map(({ name, type = "string", help = "" }) => [code(name), usual, type, prose(help)]);
  return [
    `### ${title}`,
    `Each field is added as a column such as ${code(`${set.usualPrefix}status`)}.`,
    table(["Field", "Usual", "Type", "Value"], [...lines(set.defaults, "yes"), ...lines(set.optional, "")]),
  ];
}

function keyLines(): string[][] {
  return catalogue().flatMap(({ name, key_variables }) => {
    const id = PROVIDERS.find((provider) => provider.name === name)?.key?.id?.variable;
    const keys = key_variables.map(code).join(", ") + (id ? `; and ${code(id)} for the key's id` : "");
    return key_variables.length > 0 ? [[code(name), keys]] : [];
  });
}

export async function referencePage(): Promise<string> {
  const commands = allCommands(createProgram()).filter((command) => command.commands.length === 0);
  const named = (name: string): Command | undefined => commands.find((command) => command.name() === name);
  const blocks = [
    "# Reference",
    "<!-- `npm run docs` writes this page from src/options/table.ts and src/cli/reference.ts. Do not edit it by hand. -->",
    "Every command, [option](#options), [field](#fields), [environment variable](#environment-variables) and\n" +
      "[exit code](#exit-codes). `geosluice COMMAND -h` shows a command's common options, and `--help` shows them all.",
    "## Commands",
    table(
      ["Command", "What it does"],
      commands.map((command) => [code(usageOf(command)), prose(command.description())]),
    ),
    "## Options",
    "In a `--config` file, an option has its long name without the leading dashes. A flag overrules the file, and the file\n" +
      "overrules the environment. If an option that takes one value is given twice, the last counts and a warning says so.",
    table(
      ["Value", "How to write it"],
      Object.entries(VALUE_HELP).map(([value, help]) => [code(value), prose(help)]),
    ),
    ...optionSections(commands),
    "## Fields",
    "A run adds the usual fields, unless `--fields` chooses others.",
    ...(await fieldSections("geocode and reverse", named("geocode"))),
    ...(await fieldSections("enrich", named("enrich"))),
    "## Environment variables",
    table(
      ["Variable", "Meaning"],
      VARIABLES.map(([names, meaning]) => [names.map(code).join(", "), prose(meaning)]),
    ),
    "Without `--key` or `--key-file`, a provider's key is taken from the first of its variables that is set.",
    table(["Provider", "Variables"], keyLines()),
    "## Exit codes",
    table(
      ["Code", "Meaning"],
      EXIT_MEANINGS.map(([codes, meaning]) => [codes, prose(meaning)]),
    ),
  ];
  return `${blocks.join("\n\n")}\n`;
}
