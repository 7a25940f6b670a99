import type { JobSettings } from "../job/run.js";
import type { ExitNow } from "../task/context.js";
import type { Task } from "../task/task.js";

/** The part that `geocode`, `reverse`, `enrich` and `map` share: files in, a task, files out. */
export function rowCommand<Own extends JobSettings>(
  load: () => Promise<(settings: Own, exitNow: ExitNow) => Task>,
): { argument: [string, string]; run: (files: string[], settings: Own) => Promise<void> } {
  return {
    argument: ["[file...]", "the input files; with none, or with -, standard input is read"],
    async run(files, settings) {
      const [{ runCommand }, createTask] = await Promise.all([import("./run.js"), load()]);
      process.exitCode = await runCommand(files, settings, (exitNow) => createTask(settings, exitNow));
    },
  };
}
