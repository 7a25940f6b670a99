export const LOG_LEVELS = ["error", "warn", "info", "debug"] as const;
export type LogLevel = (typeof LOG_LEVELS)[number];

/** `details` become members of the line under `--log-format json`. */
export type Log = Record<LogLevel, (message: string, details?: object) => void>;

export function logByLevel<Write>(at: (level: LogLevel) => Write): Record<LogLevel, Write> {
  return { error: at("error"), warn: at("warn"), info: at("info"), debug: at("debug") };
}

export const SILENT_LOG: Log = logByLevel(() => () => {});
