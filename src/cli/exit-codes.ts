// How the process ends. An error that stops a run brings its own code.

export const EXIT = { done: 0, rowsFailed: 1, usage: 2 } as const;

export const SIGNAL_EXITS = { SIGHUP: 129, SIGINT: 130, SIGTERM: 143 } as const;

/** For `--help` and the reference page. */
export const EXIT_MEANINGS: [codes: string, meaning: string][] = [
  ["0", "every row is written; a row with no match is not a failure"],
  ["1", "some rows ended in error, too few are ok for --min-match, or the function of map failed"],
  ["2", "the usage is wrong, a file cannot be read or written, or the service rejects every query alike"],
  ["3", "the service refused the key or the client"],
  ["75", "the run stopped early, for a spent quota, an outage, --max-lookups or a locked output; run it again later"],
  [Object.values(SIGNAL_EXITS).join(", "), "the run was interrupted by SIGHUP, SIGINT or SIGTERM"],
];
