// How the page writes numbers.
export function whole(number: number): string {
  return Math.round(number).toLocaleString("en-US");
}

/** Only all is 100%, and only none is 0%. */
export function percent(part: number, total: number): string {
  if (total === 0) return "–";
  if (part === 0 || part === total) return `${(100 * part) / total}%`;
  const share = (100 * part) / total;
  return share < 0.1 ? "<0.1%" : `${Math.min(share, 99.9).toFixed(1)}%`;
}

export function length(km: number): string {
  return km < 1 ? `${whole(km * 1000)} m` : `${whole(km)} km`;
}
