// Reads the gazetteer's file, once.
import { readFileSync } from "node:fs";
import { Gazetteer } from "./gazetteer.js";
import { INDEX_FILE } from "./index-file.js";

let loaded: Gazetteer | undefined;

export function loadGazetteer(): Gazetteer {
  try {
    loaded ??= new Gazetteer(readFileSync(INDEX_FILE));
    return loaded;
  } catch (cause) {
    throw new Error('The offline gazetteer is missing or damaged. Run "npm run build", or reinstall.', { cause });
  }
}
