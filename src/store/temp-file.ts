// A private file in $TMPDIR. It is unlinked at once, so that not even kill -9 leaves it behind.
import { randomUUID } from "node:crypto";
import { closeSync, openSync, readSync, rmSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileError } from "../util/errors.js";

export class TempFile {
  readonly #name = `a temporary file in ${tmpdir()} ($TMPDIR)`;
  #descriptor = -1;

  constructor() {
    const path = join(tmpdir(), `geosluice-${randomUUID()}`);
    try {
      this.#descriptor = openSync(path, "wx+", 0o600);
      rmSync(path);
    } catch (error) {
      this.close();
      throw fileError("write", this.#name, error);
    }
  }

  read(position: number, length: number): Buffer {
    const bytes = Buffer.allocUnsafe(length);
    try {
      if (readSync(this.#descriptor, bytes, 0, length, position) < length) throw new Error("it ends too soon");
    } catch (error) {
      throw fileError("read", this.#name, error);
    }
    return bytes;
  }

  write(position: number, bytes: Buffer): void {
    try {
      // A disk that fills shows first as a short write, and only the next one fails.
      for (let at = 0; at < bytes.length; ) {
        at += writeSync(this.#descriptor, bytes, at, bytes.length - at, position + at);
      }
    } catch (error) {
      throw fileError("write", this.#name, error);
    }
  }

  close(): void {
    if (this.#descriptor >= 0) closeSync(this.#descriptor);
    // The system gives the number to the next file that is opened, which a late write must not reach.
    this.#descriptor = -1;
  }
}
