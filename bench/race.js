// Runs one racer over one input, against a server of its own, and checks every row.
import { fork, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { addresses, ENV, folder } from "../test/support/cli.js";

export const place = folder();
const REPORT_MEMORY =
  "--import=data:text/javascript,process.on(`exit`,()=>console.error(`peak`,process.resourceUsage().maxRSS))";

/** A line of the table. */
export function line(scenario, racer, ratio, of, { lost, throttled, requests } = {}) {
  const share = requests ? `${((100 * throttled) / requests).toFixed(1)}%` : "";
  return [scenario, racer, `${ratio.toFixed(2)} ${of}`, lost ?? "", share];
}

export function inputOf(rows) {
  if (!existsSync(place.path(`${rows}.csv`))) place.write(`${rows}.csv`, addresses(rows));
  return place.path(`${rows}.csv`);
}

export async function startServer(settings = {}) {
  const child = fork(new URL("server.js", import.meta.url), [JSON.stringify(settings)]);
  const [url] = await once(child, "message");
  const stop = async () => {
    child.send("stats");
    const [stats] = await once(child, "message");
    child.disconnect();
    return stats;
  };
  return { url, stop };
}

/** The last line of `times` has the user and system time of the shell's children. */
function cpuSecondsOf(stderr) {
  const times = [...stderr.matchAll(/(\d+)m([\d.,]+)s/g)].slice(-2);
  return times.reduce((sum, [, minutes, seconds]) => sum + 60 * minutes + Number(seconds.replace(",", ".")), 0);
}

/** From start to exit. `cpuSeconds` is known if asked for, and so is `peakMb` for Node programs. */
export async function timed(command, { memory, cpu } = {}) {
  // On Linux a child's peak memory starts at its parent's size, so a small shell goes between.
  const [program, ...args] = memory || cpu ? ["sh", "-c", '"$@" && times >&2', "sh", ...command] : command;
  const cwd = mkdtempSync(place.path("run-"));
  const startedAt = performance.now();
  const child = spawn(program, args, { cwd, env: { ...ENV, ...(memory && { NODE_OPTIONS: REPORT_MEMORY }) } });
  const [stdout, stderr, [code]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, "close")]);
  const ms = performance.now() - startedAt;
  if (code !== 0) throw new Error(`${command.join(" ")} exited with ${code}: ${stderr}`);
  const output = args.includes("-o") ? await readFile(join(cwd, args[args.indexOf("-o") + 1]), "utf8") : stdout;
  const peakMb = Number(/peak (\d+)/.exec(stderr)?.[1]) / 1024;
  return { ms, output, peakMb, ...(cpu && { cpuSeconds: cpuSecondsOf(stderr) }) };
}

/** Rows that lack their own answer in their own place. The server repeats the address as its label. */
export function countLost(output, rows) {
  const [header, ...lines] = output.split("\n").map((line) => line.split(",", 7));
  const label = header.indexOf("geo_formatted");
  return rows - lines.filter((cells, index) => cells[0] === String(index + 1) && cells[label] === cells[1]).length;
}

export async function race({ command }, rows, settings, options) {
  const server = await startServer(settings);
  const { output, ...measures } = await timed(command(server.url, inputOf(rows)), options);
  return { ...measures, ...(await server.stop()), lost: countLost(output, rows), rate: (1000 * rows) / measures.ms };
}
