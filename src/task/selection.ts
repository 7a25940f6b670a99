// `--select`: columns that expressions pick from each reply. It notices an expression that fits no reply.

import { isRecord } from "../table/plain.js";
import type { Value } from "../table/row.js";
import { GeosluiceError, messageOf } from "../util/errors.js";
import type { Log } from "../util/log.js";
import { Expression, type JsonDocument } from "./expression.js";

const MEMBERS_SHOWN = 12;

export interface SelectedValues {
  /** In the order of the names. */
  values: Value[];
  /** Set if an expression met a type that it does not take. */
  error?: string;
}

export class Selection {
  readonly #expressions = new Map<string, Expression>();
  readonly #failed = new Set<string>();
  readonly #found = new Set<string>();
  #hasRows = false;
  #firstShape: unknown;

  constructor(pairs: readonly [name: string, expression: string][]) {
    for (const [written, text] of pairs) {
      const name = written.trim();
      if (name === "") throw new GeosluiceError("--select needs a column's name, as in --select city=address.city");
      if (this.#expressions.has(name)) {
        throw new GeosluiceError(`--select names "${name}" twice; give each column its own name`);
      }
      this.#expressions.set(name, new Expression(text, `--select ${name}`));
    }
  }

  get names(): string[] {
    return [...this.#expressions.keys()];
  }

  /** Some expression has failed, and has found a value in no reply. */
  get hasUnfitExpression(): boolean {
    return [...this.#failed].some((name) => !this.#found.has(name));
  }

  /** The columns that are null in every row. */
  get emptyNames(): string[] {
    return this.#hasRows ? this.names.filter((name) => !this.#found.has(name)) : [];
  }

  /** A reply without a body has no document. */
  apply(document: JsonDocument | undefined): SelectedValues {
    let error: string | undefined;
    const values = [...this.#expressions].map(([name, expression]) => {
      try {
        const value = document && expression.value(document);
        if (value !== null && value !== undefined) this.#found.add(name);
        return value;
      } catch (failure) {
        this.#failed.add(name);
        error ??= `--select ${name}: ${messageOf(failure)}`;
        return null;
      }
    });
    if (error !== undefined) return { values, error };
    this.#hasRows = true;
    this.#firstShape ??= document?.data;
    return { values };
  }

  /** `subject` is what the expressions look into, such as "reply". */
  warn(log: Log, subject: string): void {
    for (const name of this.emptyNames) {
      log.warn(
        `--select ${name} is null in every row; check its expression. ${describeShape(this.#firstShape, subject)}`,
      );
    }
  }
}

function describeShape(data: unknown, subject: string): string {
  if (data === undefined) return "The replies have no body";
  if (Array.isArray(data)) return `The first ${subject} is a list, whose first item is [0]`;
  const members = isRecord(data) ? Object.keys(data) : [];
  const shown = members.slice(0, MEMBERS_SHOWN).map((name) => JSON.stringify(name.slice(0, 60)));
  const more = members.length > MEMBERS_SHOWN ? ` and ${members.length - MEMBERS_SHOWN} more` : "";
  return `The first ${subject} has ${shown.join(", ") || "no members"}${more}`;
}
