// Loads the user's module, and tells whether it has changed.
import { spawnSync } from "node:child_process";
import { hash } from "node:crypto";
import { readFileSync, realpathSync, statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { fileError, GeosluiceError, messageOf } from "../util/errors.js";
import type { MapModule } from "./types.js";

export type UserModule = MapModule<unknown>;

const HOOKS = ["setup", "startBundle", "finishBundle", "teardown"] as const;
const RELATIVE_IMPORT = /(?:from|import|require)\s*\(?\s*["'](\.{1,2}\/[^"']+)["']/g;
const STACK_FRAME = /(?<=^\s+at .*)(file:\/\/)?\/[^()\n]+:\d+(?=:\d+\)?$)/gm;
const OWN_CODE = new URL("..", import.meta.url).href;
const LIBRARY_CODE = /node_modules|^\/(process|modules|deps)\//;

export async function loadModule(path: string): Promise<UserModule> {
  try {
    readFileSync(path);
  } catch (error) {
    throw fileError("read", `--fn ${path}`, error);
  }
  const loaded = await import(pathToFileURL(resolve(path)).href).catch((error) => {
    const where = error instanceof SyntaxError ? syntaxLine(path) : sourceLineOf(error);
    throw new GeosluiceError(
      `--fn ${path} does not load: ${messageOf(error).split("\n")[0]}${where}. No chunk was run`,
    );
  });
  // CommonJS keeps its exports in `default`.
  return checkModule({ ...loaded, ...loaded.default }, `--fn ${path}`);
}

export function checkModule(module: UserModule, name: string): UserModule {
  if (typeof module.default !== "function") {
    throw new GeosluiceError(`${name} has no default function; write: export default async function* ({ values }) {}`);
  }
  const broken = HOOKS.find((hook) => module[hook] !== undefined && typeof module[hook] !== "function");
  if (broken) throw new GeosluiceError(`${name}: ${broken} must be a function`);
  return module;
}

/** `import` does not say where a syntax error is. */
function syntaxLine(path: string): string {
  const { stderr } = spawnSync(process.execPath, ["--check", path], { encoding: "utf8" });
  const line = /^.*:(\d+)$/m.exec(stderr ?? "")?.[1];
  return line ? ` (line ${line})` : "";
}

/** The first line of the user's own code in an error's stack. */
export function userFrameOf(error: unknown): { file: string | URL; name: string; line: number } | undefined {
  const frames = String((error as Error | undefined)?.stack).match(STACK_FRAME);
  const frame = frames?.find((place) => !place.startsWith(OWN_CODE) && !LIBRARY_CODE.test(place));
  const [, path, line] = /^(.*):(\d+)$/.exec(frame ?? "") ?? [];
  if (path === undefined) return undefined;
  return { file: path.startsWith("file:") ? new URL(path) : path, name: path.replace(/^.*\//, ""), line: Number(line) };
}

export function sourceLineOf(error: unknown): string {
  const frame = userFrameOf(error);
  return frame ? ` (${frame.name}, line ${frame.line})` : "";
}

/** Covers the module and the files that it imports by relative paths, but no packages. */
export function fingerprint(path: string): string[] {
  const files = new Set([realpathSync(path)]);
  const hashes: string[] = [];
  for (const file of files) {
    const source = readFileSync(file, "utf8");
    hashes.push(hash("sha256", source));
    for (const [, imported] of source.matchAll(RELATIVE_IMPORT)) {
      const found = ["", ".js", ".json", "/index.js"]
        .map((ending) => resolve(dirname(file), `${imported}${ending}`))
        .find(isFile);
      if (found) files.add(found);
    }
  }
  return hashes;
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
