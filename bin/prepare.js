// Builds the package when it is installed from a clone or a git URL.
import { execSync } from "node:child_process";
import { existsSync } from "node:fs";

const run = (command) => execSync(command, { stdio: ["ignore", 2, 2] });

// A global install from git runs this without the development dependencies.
if (!existsSync("node_modules/typescript")) run("npm install --global=false --include=dev --ignore-scripts");
run("npm run --silent build");
