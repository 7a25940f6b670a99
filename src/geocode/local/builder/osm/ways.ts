// Finds where the ways lie. A way lists only the ids of its nodes, so both are sorted on disk and joined.
import { GeosluiceError } from "../../../../util/errors.js";
import type { Point } from "../../../../util/geo.js";
import { tidy } from "../address-point.js";
import { ExternalSort } from "../external-sort.js";
import type { Nodes, Tags } from "./blocks.js";

/** The mean of this many corners, spread around a building, is near enough to its middle. */
const MAX_CORNERS = 4;
/** With this added, every id has as many digits, so text order is number order. */
const ID_OFFSET = 2e15;
/** In a way's lines, its corners come before its tags. */
const [CORNER, TAGS] = ["0", "1"];

export class Ways {
  size = 0;
  readonly #file: string;
  /** Lines of a node and its way. */
  readonly #wanted = new ExternalSort();
  /** Lines of a way and its tags, or a way and one corner. */
  readonly #parts = new ExternalSort();
  #queue: Iterator<string> | undefined;
  #next = { node: Number.NEGATIVE_INFINITY, way: "" };
  #lastNode = Number.NEGATIVE_INFINITY;

  constructor(file: string) {
    this.#file = file;
  }

  add(tags: Tags, refs: number[]): void {
    const way = (this.size++).toString(36);
    const corners = [...new Set(refs)];
    const step = Math.max(1, corners.length / MAX_CORNERS);
    for (let at = 0; at < corners.length; at += step)
      this.#wanted.add([ID_OFFSET + (corners[Math.floor(at)] as number), way].join("\t"));
    this.#parts.add([way, TAGS, ...tags.map(tidy)].join("\t"));
  }

  /** Takes the file's nodes in their order, once all the ways are added. */
  locate({ ids, lats, lngs }: Nodes): void {
    if (this.size === 0) return;
    for (const [at, id] of ids.entries()) {
      if (id < this.#lastNode)
        throw new GeosluiceError(`${this.#file}: its nodes are not in order; sort it first, as with osmium sort`);
      this.#lastNode = id;
      for (; this.#next.node <= id; this.#advance()) {
        if (this.#next.node === id) this.#parts.add([this.#next.way, CORNER, lats[at], lngs[at]].join("\t"));
      }
    }
  }

  /** A way whose nodes are not in the file is at NaN. */
  *located(): Generator<Point & { tags: Tags }> {
    let [lat, lng, corners] = [0, 0, 0];
    for (const line of this.#parts.sorted()) {
      const [, kind, ...cells] = line.split("\t");
      if (kind === CORNER) [lat, lng, corners] = [lat + Number(cells[0]), lng + Number(cells[1]), corners + 1];
      else {
        yield { tags: cells, lat: lat / corners, lng: lng / corners };
        [lat, lng, corners] = [0, 0, 0];
      }
    }
  }

  close(): void {
    this.#wanted.close();
    this.#parts.close();
  }

  #advance(): void {
    this.#queue ??= this.#wanted.sorted();
    const { done, value } = this.#queue.next();
    const [node, way = ""] = done ? [] : value.split("\t");
    this.#next = { node: done ? Number.POSITIVE_INFINITY : Number(node) - ID_OFFSET, way };
  }
}
