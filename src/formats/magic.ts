// Detects a binary format by its magic bytes, which are more reliable than its name.

import { BINARY_FORMATS, type BinaryFormat, formatByExtension, type InputFormat } from "../options/formats.js";
import { GeosluiceError } from "../util/errors.js";
import { peek } from "../util/peek.js";
import type { Source } from "./format.js";
import { formatRemedy } from "./wrong-format.js";

const SIGNATURES: [string, BinaryFormat | undefined][] = [
  ["PK\x03\x04", "xlsx"],
  ["PAR1", "parquet"],
  ["ARROW1\0\0", "arrow"],
  ["\xff\xff\xff\xff", "arrow"],
  // An OLE container: .xls, or an encrypted .xlsx.
  ["\xd0\xcf\x11\xe0", undefined],
];

export async function sniff(
  unread: Source,
  asked: InputFormat | undefined,
): Promise<{ source: Source; binary?: BinaryFormat }> {
  const startOf = (chunks: Buffer[]): string => Buffer.concat(chunks).toString("latin1", 0, 8);
  // Wait for more bytes only while they could still be a signature: a pipe of text may be slow.
  const undecided = (start: string): boolean => SIGNATURES.some(([signature]) => signature.startsWith(start));
  const { head, all } = await peek(unread.bytes, {
    hasMinimum: (chunks) => !undecided(startOf(chunks)) || startOf(chunks).length === 8,
  });
  const source = { ...unread, bytes: all };
  const start = startOf(head);
  // A CSV header may begin with PAR1 too, but continues as text.
  const found = SIGNATURES.find(([signature]) => start.startsWith(signature) && !/^PAR1[ -~\t\r\n]*$/.test(start));
  const named = BINARY_FORMATS.find((format) => format === asked);
  if (found && !found[1]) {
    const remedy = "save it as plain .xlsx or CSV";
    throw new GeosluiceError(`${source.name} is an old .xls workbook, or has a password; ${remedy}`);
  }
  if (asked && !named) {
    if (found) throw new GeosluiceError(`${source.name} is ${found[1]}, not ${asked}; ${formatRemedy(asked)}`);
    return { source };
  }
  const expected = named ?? formatByExtension(source.extension, BINARY_FORMATS);
  if (named && found?.[1] !== named) throw new GeosluiceError(`${source.name} is not ${named}; ${formatRemedy(named)}`);
  if (expected && !found && start !== "") source.note(`not ${expected} but text`);
  return { source, binary: found?.[1] };
}
