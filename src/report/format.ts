import { groupDigits } from "../util/numbers.js";

/** Never rounds to 0% or 100%, so that a single failure among many rows still shows. */
export function formatPercent(part: number, total: number): string {
  if (total === 0) return "–";
  const share = (100 * part) / total;
  if (part === 0 || part === total) return `${share}%`;
  return share < 0.1 ? "<0.1%" : `${Math.min(share, 99.9).toFixed(1)}%`;
}

export function formatDistance(km: number): string {
  return km < 1 ? `${groupDigits(Math.round(km * 1000))} m` : `${groupDigits(Math.round(km))} km`;
}
