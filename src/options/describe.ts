// The words about options that `--help` and the reference page share.
import type { Option } from "./resolve.js";

const DEFAULT_IN_HELP = / \(default: (.*)\)$/;

/** What an option does, with its choices, and apart from that its default. */
export function describeOption({ help, kind, env, default: value }: Option): { meaning: string; byDefault?: string } {
  const choices = typeof kind === "object" ? `; one of ${kind.join(", ")}` : "";
  const stated = typeof value === "string" ? value : env && `$${env.name}`;
  return { meaning: help.replace(DEFAULT_IN_HELP, "") + choices, byDefault: stated ?? DEFAULT_IN_HELP.exec(help)?.[1] };
}

/** How to write the values whose names do not explain them. */
export const VALUE_HELP: Record<string, string> = {
  "<columns>":
    "names or numbers from 1, separated by commas. 4-8 and 2- are ranges, 'billing_*' is every name that fits, and '!phone' leaves a column out. A real header wins over a pattern",
  "<time>": "a number with a unit, such as 100ms, 30s, 5m, 2h or 30d",
};
