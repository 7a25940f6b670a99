// Runs the user's command for a secret. No message quotes the command or its output, since either may hold one.

import { type ChildProcess, spawn } from "node:child_process";
import { setAwakeTimeout } from "../util/clock.js";
import { formatDuration } from "../util/duration.js";
import { messageOf } from "../util/errors.js";

const MAX_OUTPUT_CHARACTERS = 65_536;
const MAX_COMPLAINT_CHARACTERS = 300;
/** A long word of letters and digits. The command may complain about a token that we have never seen. */
const LIKE_A_TOKEN = /(?=[\w.~+/-]*\d)(?=[\w.~+/-]*[A-Za-z])[\w.~+/-]{16,}/g;
const HAS_PROCESS_GROUPS = process.platform !== "win32";

/** Returns the one line that the command prints. An error's message goes on from "the command". */
export function runCommand(command: string, timeoutMs: number, signal: AbortSignal): Promise<string> {
  signal.throwIfAborted();
  // Standard input is closed, since ours may hold the rows. In a group of its own, a whole pipeline can be ended.
  const child = spawn(command, { shell: true, stdio: ["ignore", "pipe", "pipe"], detached: HAS_PROCESS_GROUPS });
  let [output, complaint] = ["", ""];
  return new Promise((resolve, reject) => {
    const settle = (): void => {
      cancelDeadline();
      signal.removeEventListener("abort", onStop);
    };
    const abandon = (why: string): void => {
      settle();
      kill(child);
      reject(new Error(why));
    };
    const onStop = (): void => abandon("was stopped");
    const tooSlow = `did not end within ${formatDuration(timeoutMs)} (--timeout); it must not wait for input`;
    const cancelDeadline = setAwakeTimeout(() => abandon(tooSlow), timeoutMs);
    signal.addEventListener("abort", onStop);
    child.stdout.setEncoding("utf8").on("data", (text) => {
      output += text;
      if (output.length > MAX_OUTPUT_CHARACTERS) abandon("printed too much; it must print the secret alone");
    });
    child.stderr.setEncoding("utf8").on("data", (text) => {
      complaint = (complaint + text).slice(-MAX_OUTPUT_CHARACTERS);
    });
    child.on("error", (error) => abandon(`could not be started (${messageOf(error)}); check the shell`));
    // An agent that the command leaves running may hold standard error open.
    child.on("exit", (code) => code === 0 && child.stderr.destroy());
    child.on("close", (code, killedBy) => {
      settle();
      const secret = output.trim();
      const end = killedBy ? `was ended by ${killedBy}` : `failed with exit code ${code}`;
      if (code !== 0) reject(new Error(`${end}${lastLine(complaint, secret)}; try it in a shell`));
      else if (secret === "") reject(new Error("printed nothing; it must print the secret on standard output"));
      else if (/[\r\n]/.test(secret)) reject(new Error("printed several lines; it must print the secret alone"));
      else resolve(secret);
    });
  });
}

function lastLine(complaint: string, secret: string): string {
  const masked = secret ? complaint.replaceAll(secret, "[redacted]") : complaint;
  const line = (masked.trim().split("\n").at(-1) as string).slice(0, 2 * MAX_COMPLAINT_CHARACTERS);
  const words = line.replace(LIKE_A_TOKEN, "[redacted]").replace(/[\s\p{Cc}]+/gu, " ");
  return words && ` (${words.slice(0, MAX_COMPLAINT_CHARACTERS)})`;
}

function kill(child: ChildProcess): void {
  for (const pipe of child.stdio) pipe?.destroy();
  try {
    if (HAS_PROCESS_GROUPS && child.pid) process.kill(-child.pid, "SIGKILL");
    else child.kill();
  } catch {
    // It has ended already.
  }
}
