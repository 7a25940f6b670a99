// Which cells make the address, and the role of each: as `--address` names them, or as they are guessed.
import type { Columns } from "../../table/row.js";
import { GeosluiceError } from "../../util/errors.js";
import { type Candidate, type CellsOf, candidatesOf, rolesOf } from "./columns/candidates.js";
import { guessAddress, specOf } from "./guess.js";
import { parseSpec, refsOf, type Segment, toRef } from "./template.js";

export interface AddressLayout {
  segments: Segment[];
  /** The value of `--address` that gives this layout. */
  spec: string;
  doubts: string[];
  /** A value of `--address` that adds a town. */
  widerSpec: () => string;
}

export function guessedLayout(columns: Columns, prefix: string, cellsOf: CellsOf): AddressLayout {
  const { parts, doubts } = guessAddress(columns, prefix, cellsOf);
  const segments = parts.map((part) => part.flatMap(({ name }, at) => (at === 0 ? [toRef(name)] : [" ", toRef(name)])));
  assignRoles(segments, parts.flat());
  return { segments, spec: specOf(parts, columns), doubts, widerSpec: () => withFixedTown(segments) };
}

export function namedLayout(columns: Columns, spec: string, prefix: string, cellsOf: CellsOf): AddressLayout {
  const segments = parseSpec(columns, spec, prefix);
  const names = refsOf(segments).map(({ name }) => name);
  const labelOf = (name: string): string | undefined => columns.find((column) => column.name === name)?.label;
  const named = candidatesOf(
    names.map((name) => ({ name, label: labelOf(name) })),
    cellsOf,
  );
  const guess = (): Candidate[][] => {
    try {
      return guessAddress(columns, prefix, cellsOf).parts;
    } catch (error) {
      if (error instanceof GeosluiceError) return [];
      throw error;
    }
  };
  // A column keeps the role that it has without the flag, so that pasting the printed flag changes no query.
  const guessed = named.length > 1 && named.some(({ isSure }) => !isSure) ? guess().flat() : [];
  assignRoles(
    segments,
    named.map((column) => guessed.find(({ name }) => name === column.name) ?? column),
  );
  const widerSpec = (): string => {
    const parts = guess();
    const all = parts.flat().map(({ name }) => name);
    const isWider = all.length > names.length && names.every((name) => all.includes(name));
    return isWider ? specOf(parts, columns) : withFixedTown(segments);
  };
  return { segments, spec, doubts: [], widerSpec };
}

function assignRoles(segments: Segment[], columns: Candidate[]): void {
  const roles = rolesOf(columns);
  for (const [at, ref] of refsOf(segments).entries()) ref.role = roles[at];
}

function withFixedTown(segments: Segment[]): string {
  const textOf = (piece: Segment[number]): string => (typeof piece === "string" ? piece : `{${piece.name}}`);
  return [...segments.map((segment) => segment.map(textOf).join("").trim()), "TOWN"].join(", ");
}
