import type { Command } from "commander";
import { GeosluiceError } from "../util/errors.js";
import { defineCommand } from "./command.js";

export const completionCommand = defineCommand("completion", {
  description: "print a completion script for bash, zsh or fish",
  examples: `
  source <(geosluice completion bash)          # in ~/.bashrc
  source <(geosluice completion zsh)           # in ~/.zshrc, after compinit
  geosluice completion fish > ~/.config/fish/completions/geosluice.fish
`,
  argument: ["<shell>", "bash, zsh or fish"],
  async run([shell = ""], _, command) {
    const { SCRIPTS, completionsOf } = await import("./completion-scripts.js");
    const script = SCRIPTS.get(shell);
    if (!script) throw new GeosluiceError(`there is no completion script for "${shell}"; name bash, zsh or fish`);
    process.stdout.write(script(await completionsOf(command.parent as Command)));
  },
});
