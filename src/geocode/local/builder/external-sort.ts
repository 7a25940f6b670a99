// An external merge sort of lines. SQLite could sort them, but would hold up signals and progress for minutes.
import { deflateRawSync, inflateRawSync } from "node:zlib";
import { TempFile } from "../../../store/temp-file.js";

/** Where a compressed block of lines lies in the temporary file. */
type Block = [position: number, length: number];

interface Cursor {
  line: string;
  rest: Iterator<string>;
}

const MAX_RUN_CHARACTERS = 12_000_000;
const MAX_RUN_LINES = 200_000;
/** The merge holds one block of each run. */
const BLOCK_CHARACTERS = 32_768;

export class ExternalSort {
  readonly #runs: Block[][] = [];
  #file: TempFile | undefined;
  #fileSize = 0;
  #lines: string[] = [];
  #characters = 0;

  /** The line holds no line feed. */
  add(line: string): void {
    this.#lines.push(line);
    this.#characters += line.length;
    if (this.#characters >= MAX_RUN_CHARACTERS || this.#lines.length >= MAX_RUN_LINES) this.#spill();
  }

  /** The lines so far, in order. More may be added afterwards. */
  *sorted(): Generator<string> {
    if (this.#runs.length > 0) this.#spill();
    const runs = [this.#lines.sort().values(), ...this.#runs.map((blocks) => this.#read(blocks))];
    // In descending order, so that the next line is the cheapest to remove.
    const cursors: Cursor[] = [];
    const advance = (rest: Iterator<string>): void => {
      const { done, value: line } = rest.next();
      if (done) return;
      let [low, high] = [0, cursors.length];
      while (low < high) {
        const middle = (low + high) >>> 1;
        if ((cursors[middle] as Cursor).line >= line) low = middle + 1;
        else high = middle;
      }
      cursors.splice(low, 0, { line, rest });
    };
    runs.forEach(advance);
    for (let next = cursors.pop(); next; next = cursors.pop()) {
      yield next.line;
      advance(next.rest);
    }
  }

  close(): void {
    this.#file?.close();
    this.#lines = [];
  }

  #spill(): void {
    this.#file ??= new TempFile();
    const lines = this.#lines.sort();
    const blocks: Block[] = [];
    for (let from = 0, to = 0; from < lines.length; from = to) {
      for (let size = 0; to < lines.length && size < BLOCK_CHARACTERS; to++) size += (lines[to] as string).length;
      const bytes = deflateRawSync(lines.slice(from, to).join("\n"), { level: 1 });
      this.#file.write(this.#fileSize, bytes);
      blocks.push([this.#fileSize, bytes.length]);
      this.#fileSize += bytes.length;
    }
    this.#runs.push(blocks);
    [this.#lines, this.#characters] = [[], 0];
  }

  *#read(blocks: Block[]): Generator<string> {
    for (const block of blocks)
      yield* inflateRawSync((this.#file as TempFile).read(...block))
        .toString()
        .split("\n");
  }
}
