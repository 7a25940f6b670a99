// How far a build has come, for the progress bar.
import { setImmediate } from "node:timers/promises";

const POINTS_BETWEEN_PAUSES = 20_000;

export class BuildStatus {
  stage = "reading";
  /** Of this stage, from 0 to 1; NaN if it is unknown. */
  share = 0;
  points = 0;
  startedAt = performance.now();
  #total = 0;
  #pauseAt = 0;

  begin(stage: string, total: number): void {
    Object.assign(this, { stage, share: 0, points: 0, startedAt: performance.now() });
    [this.#total, this.#pauseAt] = [total, 0];
  }

  /** Work that never waits for input must pause now and then, or no signal is heard and no bar is drawn. */
  async advance(points: number): Promise<void> {
    this.points += points;
    this.share = this.points / this.#total;
    if (this.points < this.#pauseAt) return;
    this.#pauseAt = this.points + POINTS_BETWEEN_PAUSES;
    await setImmediate();
  }
}
