// The types that derive from the option table.
import type { KINDS } from "./parsers.js";
import type { GROUPS } from "./table.js";

type Group = (typeof GROUPS)[number];
export type CommandName = Group["commands"][number] | "clear" | "completion";

/** A union of `[name, spec]` for the options that all of these commands have. */
type Entries<Command, Each = Group> = Each extends { commands: readonly (infer Has)[]; options: infer Options }
  ? [Command] extends [Has]
    ? { [Name in keyof Options]: [Name, Options[Name]] }[keyof Options]
    : never
  : never;
type Specs<Command> = { [Entry in Extract<Entries<Command>, [string, unknown]> as Entry[0]]: Entry[1] };

/** What an option holds, where `ByKind` says it for each named kind. */
type ValueOf<Spec, ByKind> = Spec extends { kind: infer Kind }
  ? Kind extends readonly (infer Choice)[]
    ? Choice
    : ByKind[Kind & keyof ByKind]
  : boolean;

type Parsed = {
  [Kind in keyof typeof KINDS]: (typeof KINDS)[Kind] extends { repeats: true }
    ? ReturnType<(typeof KINDS)[Kind]["parse"]>[]
    : ReturnType<(typeof KINDS)[Kind]["parse"]>;
};

/** A command's options once parsed, with their defaults. For several commands, the options that they share. */
export type Settings<Command extends CommandName, All = Specs<Command>> = {
  [Name in keyof All as All[Name] extends { default: unknown } ? Name : never]: ValueOf<All[Name], Parsed>;
} & { [Name in keyof All as All[Name] extends { default: unknown } ? never : Name]?: ValueOf<All[Name], Parsed> };

type DurationText = `${number}${"ms" | "s" | "m" | "h" | "d"}`;
type RateText = `${number}/${"s" | "m" | "h" | "d"}`;

/** How a library caller gives each kind. In a chain, values that differ by provider are objects by its name. */
interface Given extends Record<keyof typeof KINDS, unknown> {
  part: `${number}/${number}`;
  delimiter: string;
  encoding: string;
  files: readonly string[];
  text: string;
  texts: string | readonly string[];
  json: string | object;
  file: string;
  list: string | readonly string[];
  count: number;
  size: number;
  share: number | `${number}%`;
  duration: DurationText;
  timeout: DurationText;
  rates: RateText | readonly RateText[];
  providerRates: RateText | readonly RateText[] | Record<string, RateText>;
  perProvider: string | Record<string, string>;
  pairs: Record<string, string>;
  headers: Record<string, string>;
}

type SpellingOf<Spec> = Spec extends { spellings: infer Spellings } ? keyof Spellings : never;

export type LibraryOptions<Command extends CommandName, All = Specs<Command>> = {
  [Name in keyof All as All[Name] extends { cliOnly: true } ? never : Name]?:
    | ValueOf<All[Name], Given>
    | SpellingOf<All[Name]>;
};
