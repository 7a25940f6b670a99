// Messages on standard error, as text or as JSON lines.
import type { Log } from "../flow/outcome.js";
import type { Secrets } from "../util/secrets.js";

export const LOG_LEVELS = ["error", "warn", "info", "debug"] as const;
export type LogLevel = (typeof LOG_LEVELS)[number];

export interface LogOptions {
  quiet?: boolean;
  logLevel: LogLevel;
  logFormat: "text" | "json";
}

const LABELS: Record<LogLevel, string> = { error: "geosluice: ", warn: "warning: ", info: "", debug: "debug: " };

export function shows({ quiet, logLevel }: LogOptions, level: LogLevel): boolean {
  return LOG_LEVELS.indexOf(level) <= LOG_LEVELS.indexOf(quiet ? "error" : logLevel);
}

export function createLog(options: LogOptions, secrets: Secrets, print: (line: string) => void): Log {
  const at = (level: LogLevel): Log[LogLevel] => {
    if (!shows(options, level)) return () => {};
    return (text, details) => {
      const message = secrets.redactMessage(text);
      if (options.logFormat === "json")
        print(JSON.stringify({ time: new Date().toISOString(), level, message, ...details }));
      // A cell or a reply must not be able to drive the terminal.
      else print(LABELS[level] + message.replace(/[^\P{Cc}\n\t]/gu, "\uFFFD"));
    };
  };
  return { error: at("error"), warn: at("warn"), info: at("info"), debug: at("debug") };
}
