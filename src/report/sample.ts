// The little that is kept of a row.
import type { Point } from "../util/geo.js";
import type { Result } from "./result.js";

export interface Sample extends Point {
  line: number;
  address: string;
}

/** A short copy. A mere slice would keep the whole chunk of input that it came from in memory. */
export function excerpt(text: string, length = 120): string {
  const cut = text.length > length ? `${text.slice(0, length - 1).replace(/\p{Cs}$/u, "")}…` : text;
  return Buffer.from(cut.replace(/\p{Cc}/gu, " ")).toString();
}

export function sampleOf({ line, address }: Result, { lat, lng }: Point): Sample {
  return { lat, lng, line, address: excerpt(address) };
}
