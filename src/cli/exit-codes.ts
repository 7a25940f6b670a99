// How the process ends. An error that stops a run brings its own code.

export const EXIT = { done: 0, rowsFailed: 1, usage: 2 } as const;

export const SIGNAL_EXITS = { SIGHUP: 129, SIGINT: 130, SIGTERM: 143 } as const;

export const EXIT_CODES_HELP = `
Exit codes:
  0 done   1 done, with error rows   2 bad usage or input   3 key refused
  75 stopped early: run it again later   129, 130, 143 interrupted`;
