// Groups error messages by their cause.
import { type Row, textOf } from "../table/row.js";
import { Leaders } from "./leaders.js";
import { excerpt } from "./sample.js";

export interface ErrorGroup {
  cause: string;
  rows: number;
  /** Its first row. */
  line: number;
  address: string;
  message: string;
  /** Whether any other row has another message. */
  varies: boolean;
}

const MOST_GROUPS = 2000;
const READ_CHARACTERS = 2000;
const SHOWN_CHARACTERS = 240;
/** A shorter cell may be a word of the message by chance. */
const TELLING_CELL = 6;
const PLACE = /^.*?, line \d+: /;
const QUOTED = /"(?:[^"\\]|\\.)*"|(?<!\w)'[^']*'(?!\w)|“[^”]*”/g;
/** An HTTP status is a cause; other numbers and ids are particulars. */
const NUMBERED = /(?<![\w%+.-])(?<!HTTP )[\w%+.-]*\d(?:[\w%+.-]*\w)?/g;

export class ErrorGroups extends Leaders<ErrorGroup> {
  constructor() {
    super(MOST_GROUPS, ({ rows }) => rows);
  }

  add(error: string, row: Row, address: string): void {
    const cause = excerpt(causeOf(error.slice(0, READ_CHARACTERS), row, address), SHOWN_CHARACTERS);
    const message = excerpt(error.slice(0, READ_CHARACTERS).replace(PLACE, ""), SHOWN_CHARACTERS);
    const first = (): ErrorGroup => ({
      cause,
      rows: 0,
      line: row.line,
      address: excerpt(address),
      message,
      varies: false,
    });
    const group = this.entry(cause, first);
    group.rows++;
    group.varies ||= message !== group.message;
  }
}

function causeOf(error: string, { values }: Row, address: string): string {
  let cause = error.replace(PLACE, "").replace(QUOTED, '"…"');
  // A row that could not be read is told as its place, its cause and its text.
  if (PLACE.test(error)) cause = cause.replace(/(?<!"…"): .*/s, "");
  for (const text of [address, ...values.map(textOf)]) {
    if (text.length >= TELLING_CELL && text !== error && text !== cause) cause = cause.replaceAll(text, "…");
  }
  return cause.replace(NUMBERED, "…");
}
