/** Counts durations in ms. Those of ten seconds or more are rounded to three digits, so that memory stays bounded. */
export class LatencyHistogram {
  readonly counts = new Map<number, number>();
  total = 0;

  add(ms: number): void {
    const rounded = ms < 10_000 ? Math.round(ms) : Number(ms.toPrecision(3));
    this.counts.set(rounded, (this.counts.get(rounded) ?? 0) + 1);
    this.total++;
  }

  /** By nearest rank; 0 when empty. */
  percentile(percent: number): number {
    let rank = Math.ceil((percent * this.total) / 100);
    for (const [ms, count] of [...this.counts].sort(([a], [b]) => a - b)) {
      rank -= count;
      if (rank <= 0) return ms;
    }
    return 0;
  }
}
