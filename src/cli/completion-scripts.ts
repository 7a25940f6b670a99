// Completion scripts for each shell, made from the commands and the option table.

import type { Command } from "commander";
import { catalogue } from "../geocode/catalogue.js";
import { describeOption } from "../options/describe.js";
import { KINDS } from "../options/parsers.js";
import { type Option, syntaxOf } from "../options/resolve.js";
import { allCommands, HELP_OF, pathOf } from "./command.js";

/** What may be typed in one place. */
interface Value {
  words: string[];
  /** Several of the words may be joined by commas. */
  isList?: boolean;
  isFile?: boolean;
}

interface Flag {
  long: string;
  short?: string;
  help: string;
  repeats?: boolean;
  /** A switch has none. */
  value?: Value;
}

interface Completions {
  /** Such as `geosluice cache stats`. */
  path: string;
  commands: { name: string; help: string }[];
  flags: Flag[];
  argument: Value;
}

export const SCRIPTS = new Map([
  ["bash", bashScript],
  ["zsh", zshScript],
  ["fish", fishScript],
]);

export function completionsOf(program: Command): Promise<Completions[]> {
  const providers = catalogue().map(({ name }) => name);
  const argumentWords: Record<string, string[]> = { providers, completion: [...SCRIPTS.keys()] };
  const completions = allCommands(program).map(async (command): Promise<Completions> => {
    const { options = [], fields } = HELP_OF.get(command) ?? {};
    const { defaults = [], optional = [] } = (await fields?.()) ?? {};
    const lists = { provider: providers, fields: ["all", ...[...defaults, ...optional].map(({ name }) => name)] };
    const commands = command.commands.map((one) => ({ name: one.name(), help: one.description() }));
    const words = argumentWords[command.name()] ?? commands.map(({ name }) => name);
    const flags = [...options.map((option) => flagOf(option, lists)), { long: "help", short: "h", help: "show help" }];
    if (!command.parent) flags.push({ long: "version", short: "V", help: "print the version" });
    return { path: pathOf(command), commands, flags, argument: { words, isFile: words.length === 0 } };
  });
  return Promise.all(completions);
}

function flagOf(option: Option, lists: Record<string, string[]>): Flag {
  const { name, flag: long, short, kind, common } = option;
  const help = common ?? describeOption(option).meaning.replace(/;.*/, "");
  if (kind === undefined) return { long, short, help };
  if (typeof kind !== "string") return { long, short, help, value: { words: [...kind] } };
  const isFile = /<(file|path|module)/.test(syntaxOf(option));
  const value = { words: lists[name] ?? [], isList: name in lists, isFile };
  return { long, short, help, repeats: "repeats" in KINDS[kind], value };
}

function spellingsOf({ long, short }: Flag): string[] {
  return short ? [`-${short}`, `--${long}`] : [`--${long}`];
}

/** Quotes a text for any of the three shells. */
function quote(text: string): string {
  return `'${text.replaceAll("'", `'"'"'`)}'`;
}

function bashScript(all: Completions[]): string {
  const offer = ({ words, isFile }: Value): string => (isFile ? "files=1" : `words=${quote(words.join(" "))}`);
  const cases = all.map(({ path, flags, argument }) => {
    const values = flags.flatMap((flag) =>
      flag.value ? `        ${spellingsOf(flag).join("|")}) ${offer(flag.value)} ;;\n` : [],
    );
    const names = quote(flags.map(({ long }) => `--${long}`).join(" "));
    return `    ${quote(path)})
      case $previous in
${values.join("")}        *) if [[ $current == -* ]]; then words=${names}; else ${offer(argument)}; fi ;;
      esac ;;`;
  });
  return `# bash completion for geosluice
_geosluice() {
  local current=\${COMP_WORDS[COMP_CWORD]} previous=\${COMP_WORDS[COMP_CWORD-1]} command=geosluice words= files= word
  # bash splits --to=json into three words.
  if [[ $current == = ]]; then current=; elif [[ $previous == = ]]; then previous=\${COMP_WORDS[COMP_CWORD-2]}; fi
  for word in "\${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
    case "$command $word" in
      ${all.map(({ path }) => quote(path)).join("|")}) command="$command $word" ;;
    esac
  done
  case $command in
${cases.join("\n")}
  esac
  COMPREPLY=()
  # With no replies, bash offers files.
  [[ $files ]] && return
  compopt +o default 2>/dev/null
  local last=\${current##*[,+]}
  COMPREPLY=($(compgen -P "\${current%"$last"}" -W "$words" -- "$last"))
}
complete -o default -F _geosluice geosluice
`;
}

function zshScript(all: Completions[]): string {
  const nameOf = (path: string): string => `_${path.replaceAll(" ", "_")}`;
  const action = ({ words, isList, isFile }: Value): string => {
    if (isList) return `{compset -P "*[,+]"; compadd -q -S , -- ${words.join(" ")}}`;
    return isFile ? "_files" : words.length > 0 ? `(${words.join(" ")})` : " ";
  };
  const specsOf = (flag: Flag): string[] =>
    spellingsOf(flag).map((name) => {
      const { repeats, help, value } = flag;
      const joiner = value && name.startsWith("--") ? "=" : "";
      return `${repeats ? "*" : ""}${name}${joiner}[${help.replace(/[[\]:]/g, "\\$&")}]${value ? `:value:${action(value)}` : ""}`;
    });
  const functions = all.map(({ path, commands, flags, argument }) => {
    const described = commands.map(({ name, help }) => `${name}\\:"${help}"`).join(" ");
    const rest =
      commands.length > 0 ? [`1:command:((${described}))`, "*::argument:->rest"] : [`*:argument:${action(argument)}`];
    const specs = [...flags.flatMap(specsOf), ...rest].map(quote).join(" \\\n    ");
    const next = `${nameOf(path)}_$line[1]`;
    const descend =
      commands.length > 0 ? ` && return\n  [[ $state == rest ]] && (( $+functions[${next}] )) && ${next}` : "";
    return `${nameOf(path)}() {
  local context state state_descr line
  local -A opt_args
  _arguments ${specs}${descend}
}
`;
  });
  return `#compdef geosluice
${functions.join("")}# The script may be loaded from $fpath, or sourced.
if [[ $funcstack[1] == _geosluice ]]; then _geosluice "$@"; else compdef _geosluice geosluice; fi
`;
}

function fishScript(all: Completions[]): string {
  const lines = all.flatMap(({ path, commands, flags, argument }) => {
    const start = `complete -c geosluice -n ${quote(`__geosluice_is ${path}`)}`;
    const offer = ({ words, isList, isFile }: Value): string => {
      if (isFile) return "-F";
      return `-f -a ${quote(isList ? `(__geosluice_list ${words.join(" ")})` : words.join(" "))}`;
    };
    const positional =
      commands.length > 0 ? commands.map(({ name, help }) => `-f -a ${name} -d ${quote(help)}`) : [offer(argument)];
    const named = flags.map(({ long, short, help, value }) =>
      [`-l ${long}`, short && `-s ${short}`, value && `-r ${offer(value)}`, `-d ${quote(help)}`]
        .filter(Boolean)
        .join(" "),
    );
    return [...positional, ...named].map((rest) => `${start} ${rest}\n`);
  });
  return `# fish completion for geosluice
function __geosluice_is
    set -l path geosluice
    for word in (commandline -opc)[2..]
        contains -- "$path $word" ${all.map(({ path }) => quote(path)).join(" ")}; and set path "$path $word"
    end
    test "$path" = "$argv"
end
function __geosluice_list
    set -l typed (commandline -ct | string replace -r -- '^--[a-z-]+=' '' | string replace -r -- '[^,+]*$' '')
    string join \\n -- "$typed"$argv
end
${lines.join("")}`;
}
