// The data that the page passes to its script.
export const DOT_KINDS = ["fine", "coarse", "far"] as const;

/** `kind` is an index into `DOT_KINDS`. In a large file, some dots have no address, to keep the page small. */
export type Dot = [lng: number, lat: number, kind: number, rows: number, line: number, address?: string];
