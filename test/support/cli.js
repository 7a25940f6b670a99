// Runs the real command, in a folder of its own.
import { spawn } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { parse } from "csv-parse/sync";

export const ROOT = fileURLToPath(new URL("../../", import.meta.url));
export const BIN = join(ROOT, "bin/geosluice.js");
export const ABC = "id,address\n1,1 Alder Way\n2,2 Birch Way\n3,3 Cedar Way\n";

// Extra certificates are of no use on loopback, and Node 20 reads them at every start.
const DROPPED = /proxy|key|token|^GEOSLUICE_|^NODE_TEST|^NODE_EXTRA_CA_CERTS$/i;
export const ENV = Object.fromEntries(Object.entries(process.env).filter(([name]) => !DROPPED.test(name)));
/** Optimising the HTTP parser's WebAssembly costs a short run a fifth of its time, and saves it none. */
export const NODE_FLAGS = ["--liftoff-only"];

export function addresses(count, distinct = count) {
  return `id,address\n${Array.from({ length: count }, (_, i) => `${i + 1},${(i % distinct) + 1} Larch Row\n`).join("")}`;
}

export const scratch = mkdtempSync(join(tmpdir(), "geosluice-test-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));

export function folder(files = {}) {
  const cwd = mkdtempSync(join(scratch, "case-"));
  const path = (name) => join(cwd, name);
  const write = (name, content) => writeFileSync(path(name), content);
  for (const [name, content] of Object.entries(files)) write(name, content);
  return {
    cwd,
    path,
    write,
    read: (name) => readFileSync(path(name), "utf8"),
    bytes: (name) => readFileSync(path(name)),
    run: (args, options) => run(args, { cwd, ...options }),
    start: (args, options) => start(args, { cwd, ...options }),
  };
}

export const csvRows = (text) => parse(text, { columns: true, bom: true });
export const jsonRows = (text) =>
  text
    .split("\n")
    .filter(Boolean)
    .map((line) => JSON.parse(line));
export const column = (rows, name) => rows.map((row) => row[name]);

/** Only a hang should last this long, however busy the machine is. */
export const PATIENCE_MS = Number(process.env.PATIENCE_MS ?? 300_000);

export const killedError = (args, ms, stderr) =>
  new Error(`the test helper killed "geosluice ${args.join(" ")}" after ${ms} ms\n${stderr}`);

export function resultOf({ stdout, stderr }, code, signal) {
  let rows;
  return {
    stdout,
    stderr,
    code,
    signal,
    get rows() {
      rows ??= stdout.startsWith("{") ? jsonRows(stdout) : csvRows(stdout);
      return rows;
    },
  };
}

/** Standard input stays open. `shell` is a line of sh in which "$@" is the command. */
export function start(args, { cwd = scratch, env, nodeFlags = [], shell, timeout = PATIENCE_MS } = {}) {
  const command = [process.execPath, ...NODE_FLAGS, ...nodeFlags, BIN, ...args.map(String)];
  const [file, ...rest] = shell ? ["sh", "-c", shell, "sh", ...command] : command;
  const child = spawn(file, rest, { cwd, env: { ...ENV, ...env } });
  const seen = { stdout: "", stderr: "" };
  for (const name of Object.keys(seen)) {
    child[name].setEncoding("utf8").on("data", (text) => {
      seen[name] += text;
    });
  }
  child.stdin.on("error", () => {});
  const done = new Promise((resolve, reject) => {
    const timer = setTimeout(() => {
      child.kill("SIGKILL");
      // A shell's children outlive it, and would hold the pipes open.
      for (const pipe of child.stdio) pipe.destroy();
      reject(killedError(args, timeout, seen.stderr));
    }, timeout);
    child.on("close", (code, signal) => {
      clearTimeout(timer);
      resolve(resultOf(seen, code, signal));
    });
  });
  return { child, seen, done };
}

export function run(args, { input = "", ...options } = {}) {
  const { child, done } = start(args, options);
  child.stdin.end(input);
  return done;
}

export const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

export async function until(condition) {
  for (let waited = 0; !condition(); waited += 5) {
    if (waited > PATIENCE_MS / 3) throw new Error(`never came true: ${condition}`);
    await sleep(5);
  }
}
