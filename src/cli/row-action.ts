import type { Command } from "commander";
import type { Task } from "../task/task.js";
import { applyConfig } from "../options/config.js";
import type { Leave } from "./signals.js";

/** Makes a command run rows through a task. The code for that loads only now, so that `--help` is quick. */
export function rowAction<Settings>(
  command: Command,
  load: () => Promise<(settings: Settings, leave: Leave) => Task>,
): Command {
  return command.argument("[file...]", "input files; none or - is standard input").action(async (files: string[]) => {
    applyConfig(command);
    if (command.getOptionValue("describe")) command.setOptionValue("dryRun", true);
    const [{ runCommand }, createTask] = await Promise.all([import("./run-command.js"), load()]);
    process.exitCode = await runCommand(files, command.opts(), (leave) =>
      createTask(command.opts() as Settings, leave),
    );
  });
}
