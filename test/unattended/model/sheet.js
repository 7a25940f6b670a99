// The user's rows as the test knows them, and the answer that each one should get.
// A query is a number, from which its address or point and the server's answer all follow.

const AREAS = ["north", "south", "east"];

export const labelOf = (query) => `Place ${query};`;

/** A `fallback` query is found only by the last provider of a chain. */
export function fateOf(job, query) {
  if (job.hasBadRows && query % 11 === 0) return "rejected";
  if (query % 7 === 0) return "unknown";
  return job.chain && query % 3 === 0 ? "fallback" : "found";
}

export class Sheet {
  rows;
  #job;
  #dice;
  #lastNumber = 0;

  constructor(job, dice) {
    this.#job = job;
    this.#dice = dice;
    this.rows = [];
    while (this.rows.length < job.rows) this.rows.push(this.#newRow());
  }

  /** Gives a share of the rows other queries, and may add and remove rows too. */
  edit(share) {
    const { between, chance } = this.#dice;
    this.rows = this.rows.map((row) => (chance(share) ? { ...this.#newRow(), id: row.id } : row));
    if (chance(0.5)) return;
    this.rows.splice(between(0, this.rows.length - 1), 1);
    for (let added = 0; added < 3; added++) this.rows.splice(between(0, this.rows.length), 0, this.#newRow());
  }

  /** The cells that must come out as they went in. */
  ownCells({ id, query }) {
    const note = `"é", ${id} `.padEnd(this.#job.noteLength, "x");
    return { id, area: AREAS[query % AREAS.length], ...this.#job.command.queryCells(query), note: `${note}.` };
  }

  inputCells(row) {
    return { ...this.ownCells(row), ...(this.#job.update && this.#job.command.answerCells(row.earlier)) };
  }

  answerOf({ query, earlier }) {
    const fate = fateOf(this.#job, query);
    if (earlier) return { status: "ok", label: earlier };
    if (fate === "rejected") return { status: "error", label: "" };
    if (fate !== "unknown") return { status: "ok", label: labelOf(query) };
    return this.#job.command.isMap ? { status: "ok", label: "nowhere" } : { status: "no_match", label: "" };
  }

  /** The distinct queries that the job has to ask. */
  queries() {
    return [...new Set(this.rows.filter(({ earlier }) => !earlier).map(({ query }) => query))];
  }

  #newRow() {
    const { chance, pick } = this.#dice;
    const number = ++this.#lastNumber;
    // `map` does not promise to send equal requests once.
    const repeats = !this.#job.command.isMap && this.rows.length > 0 && chance(0.15);
    const earlier = this.#job.update && chance(0.3) ? `Earlier ${number}` : undefined;
    return { id: `r${number}`, query: repeats ? pick(this.rows).query : number, earlier };
  }
}
