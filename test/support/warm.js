// `run` and `folder` as in cli.js, but a process that has finished one command is given the next. Loading the modules is
// most of what a small case costs. Not for tests of what a process leaves behind, holds, or is sent as a signal.
// With FRESH_PROCESSES=1, every command has a process of its own.
import { fork } from "node:child_process";
import { randomUUID } from "node:crypto";
import * as cli from "./cli.js";

const END_MARK = randomUUID();
const ENDING = new RegExp(`${END_MARK}(\\d+)\\n$`);
const idle = [];

function hold(child, held) {
  for (const handle of [child, child.channel, ...child.stdio]) handle?.[held ? "ref" : "unref"]();
}

process.on("beforeExit", () => {
  for (const child of idle.splice(0)) {
    child.ref();
    child.disconnect();
  }
});

function takeChild() {
  const options = { execArgv: cli.NODE_FLAGS, env: cli.ENV, silent: true, serialization: "advanced" };
  const child = idle.pop() ?? fork(new URL("./warm-child.js", import.meta.url), options);
  hold(child, true);
  return child;
}

/** A cache or a journal is for another process to find, so the one that wrote it ends first. */
const leavesStore = (args, code) => args.includes("--cache") || (args.includes("-o") && code !== 0);

function runWarm(args, { cwd = cli.scratch, env, input = "" }) {
  const child = takeChild();
  const seen = { stdout: "", stderr: "" };
  const codes = {};
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => {
      child.kill("SIGKILL");
      reject(cli.killedError(args, cli.PATIENCE_MS, seen.stderr));
    }, cli.PATIENCE_MS);
    const end = (code, signal) => {
      clearTimeout(timer);
      resolve(cli.resultOf(seen, code, signal));
    };
    const finish = (code) => {
      child.off("close", end);
      if (leavesStore(args, code)) return child.on("exit", () => end(code, null)).disconnect();
      hold(child, false);
      idle.push(child);
      end(code, null);
    };
    child.on("close", end);
    for (const name of Object.keys(seen)) {
      let tail = "";
      child[name].setEncoding("utf8").on("data", (text) => {
        seen[name] += text;
        tail = (tail + text).slice(-2 * END_MARK.length);
        const [ending, code] = ENDING.exec(tail) ?? [];
        if (!ending) return;
        seen[name] = seen[name].slice(0, -ending.length);
        codes[name] = Number(code);
        child[name].removeAllListeners("data");
        if (Object.keys(codes).length === 2) finish(codes[name]);
      });
    }
    const argv = [process.execPath, cli.BIN, ...args.map(String)];
    child.send({ argv, cwd, env: { ...cli.ENV, ...env }, input: Buffer.from(input), endMark: END_MARK });
  });
}

export function run(args, options = {}) {
  const { cwd, env, input, ...others } = options;
  // `map` takes over the process, and Node reads its own variables only as it starts.
  const needsOwn = args[0] === "map" || env?.NODE_OPTIONS || Object.keys(others).length > 0;
  return needsOwn || process.env.FRESH_PROCESSES ? cli.run(args, options) : runWarm(args, { cwd, env, input });
}

export function folder(files) {
  const place = cli.folder(files);
  return { ...place, run: (args, options) => run(args, { cwd: place.cwd, ...options }) };
}
