// Messages on standard error, as text or as JSON lines.

import type { RowCommand } from "../options/table.js";
import type { Settings } from "../options/types.js";
import { LOG_LEVELS, type Log, type LogLevel, logByLevel } from "../util/log.js";
import type { Secrets } from "../util/secrets.js";

type LogOptions = Partial<Pick<Settings<RowCommand>, "quiet" | "logLevel" | "logFormat">>;

const LABELS: Record<LogLevel, string> = { error: "geosluice: ", warn: "warning: ", info: "", debug: "debug: " };

export function shows({ quiet, logLevel = "info" }: LogOptions, level: LogLevel): boolean {
  return LOG_LEVELS.indexOf(level) <= LOG_LEVELS.indexOf(quiet ? "error" : logLevel);
}

function print(line: string): void {
  process.stderr.write(`${line}\n`);
}

export function createLog(options: LogOptions, secrets?: Secrets): Log {
  return logByLevel((level): Log[LogLevel] => {
    if (!shows(options, level)) return () => {};
    return (text, details) => {
      const message = secrets?.redactMessage(text) ?? text;
      if (options.logFormat === "json")
        print(JSON.stringify({ time: new Date().toISOString(), level, message, ...details }));
      // Control characters from a cell or a reply must not reach the terminal.
      else print(LABELS[level] + message.replace(/[^\P{Cc}\n\t]/gu, "\uFFFD"));
    };
  });
}
