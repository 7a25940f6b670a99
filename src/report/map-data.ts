// What the page hands to its script.
export const KINDS = ["fine", "coarse", "far"] as const;

/** `kind` is a position in `KINDS`. A large file's dots do not all have their address. */
export type Dot = [lng: number, lat: number, kind: number, rows: number, line: number, address?: string];
