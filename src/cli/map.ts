import { Command } from "commander";
import { DEFAULTS } from "../options/defaults.js";
import { GeosluiceError } from "../util/errors.js";
import type { MapSettings } from "../map/task.js";
import type { Task } from "../task/task.js";
import {
  addGroups,
  flowOptions,
  inputOptions,
  maxLookupsOption,
  option,
  outputOptions,
  reportingOptions,
} from "./options.js";
import { rowAction } from "./row-action.js";
import type { Leave } from "./signals.js";
import * as values from "../options/parsers.js";

const EXAMPLES = `Examples:
  geosluice map shops.csv --fn ./open-shops.mjs
  geosluice map shops.csv --fn ./score.mjs --from name,city --into score -o out.csv

  export default async function* ({ values }) {
    for (const row of values) yield { ...row, shout: row.name.toUpperCase() };
  }
`;

/** Time for the last messages to leave, before a socket or timer that the module forgot stops mattering. */
const LAST_WORDS_MS = 200;

export function mapCommand(): Command {
  const command = new Command("map")
    .description("your async function over chunks of rows")
    .addHelpText("before", EXAMPLES);
  addGroups(command, {
    Function: [
      option("--fn <module>", "a JavaScript file whose default export is the function"),
      option("--into <name>", "column mode: one value for each row goes into this column"),
      option("--from <columns>", "column mode: what the function gets (default: the whole row)"),
      option("--schema <name:type,...>", "fixes and checks the output's columns"),
      option("--param <name=value>", "fills params; repeats", values.repeated(values.pair)),
      option("--batch-size <n>", "rows in one chunk", values.wholeNumber(1)).default(DEFAULTS.chunkSize),
      option("--partition <i/n>", "which part of an engine's data the input is", values.part).hideHelp(),
    ],
    Input: inputOptions(),
    Output: outputOptions(),
    Flow: [...flowOptions(), maxLookupsOption()],
    Reporting: reportingOptions(),
  });
  command.hook("postAction", () => void setTimeout(process.exit, LAST_WORDS_MS).unref());
  return rowAction(command, async () => {
    const [{ mapTask }, { loadModule, fingerprint }, { contain }] = await Promise.all([
      import("../map/task.js"),
      import("../map/module.js"),
      import("../map/containment.js"),
    ]);
    return (settings: MapSettings & { fn?: string }, leave: Leave): Task => {
      const { fn } = settings;
      if (fn === undefined) throw new GeosluiceError("map needs --fn MODULE, the file that holds your function");
      const task = mapTask(settings, { load: () => loadModule(fn), fingerprint: () => fingerprint(fn) });
      const prepare: Task["prepare"] = (input, context) => {
        contain(context, settings.timeout, leave);
        return task.prepare(input, context);
      };
      return { ...task, prepare };
    };
  });
}
