// The process behind `warm.js`. It does what bin/geosluice.js does, once for each message.
import { Readable } from "node:stream";
import { loadCommand } from "../../dist/cli/bundle/load.js";

const { main } = loadCommand();

const PIPE_BYTES = 65_536;
const EMITTERS = [process, process.stdout, process.stderr];

function* chunks(bytes) {
  for (let at = 0; at < bytes.length; at += PIPE_BYTES) yield bytes.subarray(at, at + PIPE_BYTES);
}

/** Returns a function that removes the listeners which are added from now on. */
function markListeners() {
  const all = () =>
    EMITTERS.flatMap((emitter) =>
      emitter.eventNames().flatMap((name) => emitter.listeners(name).map((listener) => ({ emitter, name, listener }))),
    );
  const before = new Set(all().map(({ listener }) => listener));
  return () => {
    for (const { emitter, name, listener } of all()) if (!before.has(listener)) emitter.off(name, listener);
  };
}

/** A run ends as a process would, when nothing is left to wait for. So one that leaves a handle open still hangs. */
function drained() {
  process.channel.unref();
  return new Promise((resolve) => process.once("beforeExit", resolve)).then(() => process.channel.ref());
}

process.on("message", async ({ argv, cwd, env, input, endMark }) => {
  const removeListeners = markListeners();
  process.chdir(cwd);
  process.env = env;
  const stdin = Readable.from(chunks(input), { objectMode: false });
  Object.defineProperty(process, "stdin", { value: stdin, configurable: true });
  // Node's own code for a top-level await that never settles.
  let code = 13;
  main(argv).then(() => {
    code = undefined;
  });
  await drained();
  code ??= process.exitCode ?? 0;
  process.exitCode = undefined;
  removeListeners();
  for (const stream of [process.stdout, process.stderr]) stream.write(`${endMark}${code}\n`);
});
