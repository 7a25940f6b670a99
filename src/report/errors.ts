// Groups error messages by their cause.
import { type Row, textOf } from "../table/row.js";
import { excerpt } from "./result.js";
import { TopK } from "./top-k.js";

export interface ErrorGroup {
  cause: string;
  rows: number;
  /** The line, address and message are those of the group's first row. */
  line: number;
  address: string;
  message: string;
  /** Some later row has a different message. */
  varies: boolean;
}

const MAX_GROUPS = 2000;
const MAX_READ_CHARACTERS = 2000;
const MAX_SHOWN_CHARACTERS = 240;
/** A shorter cell may appear in a message by chance, so it is not masked. */
const MIN_CELL_CHARACTERS = 6;
/** Matches the prefix that `atLine` writes. */
const LOCATION = /^.*?, line \d+: /;
const QUOTED = /"(?:[^"\\]|\\.)*"|(?<!\w)'[^']*'(?!\w)|“[^”]*”/g;
/** Numbers and ids vary from row to row. An HTTP status is not matched, because it is part of the cause. */
const NUMBER_OR_ID = /(?<![\w%+.-])(?<!HTTP )[\w%+.-]*\d(?:[\w%+.-]*\w)?/g;

export class ErrorGroups extends TopK<ErrorGroup> {
  constructor() {
    super(MAX_GROUPS, ({ rows }) => rows);
  }

  add(error: string, row: Row, address: string): void {
    const head = error.slice(0, MAX_READ_CHARACTERS);
    const cause = excerpt(causeOf(head, row, address), MAX_SHOWN_CHARACTERS);
    const message = excerpt(head.replace(LOCATION, ""), MAX_SHOWN_CHARACTERS);
    const create = () => ({ cause, rows: 0, line: row.line, address: excerpt(address), message, varies: false });
    const group = this.getOrAdd(cause, create);
    group.rows++;
    group.varies ||= message !== group.message;
  }
}

/** Masks the parts of a message that are specific to its row. */
function causeOf(error: string, { values }: Row, address: string): string {
  let cause = error.replace(LOCATION, "").replace(QUOTED, '"…"');
  // The message for an unreadable row is "location: cause: the row's text".
  if (LOCATION.test(error)) cause = cause.replace(/(?<!"…"): .*/s, "");
  for (const text of [address, ...values.map(textOf)]) {
    if (text.length >= MIN_CELL_CHARACTERS && text !== error && text !== cause) cause = cause.replaceAll(text, "…");
  }
  return cause.replace(NUMBER_OR_ID, "…");
}
