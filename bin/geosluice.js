#!/usr/bin/env node
import { loadCommand } from "../dist/cli/bundle/load.js";

await loadCommand().main(process.argv);
