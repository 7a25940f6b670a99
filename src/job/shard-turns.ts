// `map` deals its rows to the shards in turns. A function may drop rows, so a shard with a manifest may skip a turn. One
// without a manifest may not, since it would look the same if its run had stopped early.

import { GeosluiceError, inputError } from "../util/errors.js";
import type { OpenShard, ShardRow } from "./shard-checks.js";

export interface TurnCheck {
  /** The labels of the shards that no manifest vouches for. */
  doubtful: string[];
  /** Takes the merged rows in their order. */
  row: (row: ShardRow) => void;
  end: (inputRows: number) => void;
}

/** Undefined if every shard has a manifest. */
export function turnCheck(shards: OpenShard[]): TurnCheck | undefined {
  const vouched = new Set(shards.flatMap(({ manifest }) => manifest?.shard ?? []));
  const firsts = shards.flatMap(({ first }) => first ?? []);
  const doubtful = [...new Set(firsts.map(({ label }) => label))].filter((label) => !vouched.has(label));
  if (doubtful[0] === undefined) return undefined;
  const count = Number(doubtful[0].split("/")[1]);
  const labelOf = (turn: number): string => `${(turn % count) + 1}/${count}`;
  const secondStart = Math.min(...firsts.filter(({ label }) => label === `2/${count}`).map(({ ordinal }) => ordinal));
  const size = shards.find(({ manifest }) => manifest?.batch_size)?.manifest?.batch_size ?? secondStart - 1;
  let nextTurn = 0;
  const skipTo = (turn: number): void => {
    for (; nextTurn < turn; nextTurn++) {
      if (!doubtful.includes(labelOf(nextTurn))) continue;
      throw new GeosluiceError(
        `shard ${labelOf(nextTurn)} has nothing for the chunk at row ${nextTurn * size + 1}, and no manifest to show that it is whole; give any --rejects files too, or run it again with -o`,
      );
    }
  };
  return {
    doubtful,
    row({ row, ordinal, label }) {
      const turn = Math.floor((ordinal - 1) / size);
      if (label !== labelOf(turn)) {
        const why = `row ${ordinal} seems not to belong to shard ${label}; run every shard with -o and the same --batch-size`;
        throw inputError(row.file, row.line, why);
      }
      skipTo(turn);
      nextTurn = turn + 1;
    },
    end: (inputRows) => skipTo(Math.ceil(inputRows / size)),
  };
}
