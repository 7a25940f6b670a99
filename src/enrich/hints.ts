// Warns of a run that looks wrong though no row failed: a `--select` that found nothing, or nothing but 404s.

import { isRecord } from "../table/plain.js";
import type { Log } from "../util/log.js";
import { count } from "../util/numbers.js";
import type { EnrichResult } from "./fields.js";

const MEMBERS_SHOWN = 12;

export class Hints {
  readonly #host: string;
  /** The selected columns that have had no value yet, by their index. */
  readonly #empty: Map<number, string>;
  #answers = 0;
  #notFound = 0;
  #matches = 0;
  #firstMatch: string | undefined;

  constructor(host: string, selected: string[]) {
    this.#host = host;
    this.#empty = new Map(selected.entries());
  }

  note({ status, code, raw, values = [] }: EnrichResult): void {
    this.#answers++;
    if (code === 404) this.#notFound++;
    for (const index of this.#empty.keys()) if ((values[index] ?? null) !== null) this.#empty.delete(index);
    if (status !== "ok") return;
    this.#matches++;
    this.#firstMatch ||= raw;
  }

  get hasEmptySelect(): boolean {
    return this.#matches > 0 && this.#empty.size > 0;
  }

  warn(log: Log): void {
    if (this.#answers > 0 && this.#notFound === this.#answers) {
      log.warn(
        `Every answer from ${this.#host} is a 404, in ${count(this.#answers, "row(s)")}; check the path in --url`,
      );
    }
    if (this.#matches === 0) return;
    for (const name of this.#empty.values()) {
      log.warn(`--select ${name} is null in every row; check its expression. ${describeShape(this.#firstMatch)}`);
    }
  }
}

function describeShape(raw: string | undefined): string {
  if (!raw) return "The replies have no body";
  const data: unknown = JSON.parse(raw);
  if (Array.isArray(data)) return "The first reply is a list, whose first item is [0]";
  const members = isRecord(data) ? Object.keys(data) : [];
  const shown = members.slice(0, MEMBERS_SHOWN).map((name) => JSON.stringify(name.slice(0, 60)));
  const more = members.length > MEMBERS_SHOWN ? ` and ${members.length - MEMBERS_SHOWN} more` : "";
  return `The first reply has ${shown.join(", ") || "no members"}${more}`;
}
