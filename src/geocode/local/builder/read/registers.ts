// Opens each file, and each member of a zip, with the reader that its first bytes call for.
import { basename } from "node:path";
import { Readable } from "node:stream";
import type { ReadOptions, Source, Table } from "../../../../formats/format.js";
import { readTable } from "../../../../formats/registry.js";
import { extensionOf, type InputFile, openStream, readBytes } from "../../../../io/source.js";
import { CleanupStack } from "../../../../util/cleanup.js";
import { atLine } from "../../../../util/errors.js";
import { sum } from "../../../../util/numbers.js";
import { peek, totalLength } from "../../../../util/peek.js";
import { meaningsOf } from "../../../query/columns/header.js";
import { isPointHeader } from "../../../query/point-headers.js";
import { isPbf, readOsm } from "../osm/read.js";
import { MissingColumnError } from "./fields.js";
import { isGeoNames, readGeoNames } from "./geonames.js";
import { type ReadContext, readPoints, type TableSummary } from "./points.js";

export interface SourceSummary extends TableSummary {
  /** How messages name it. */
  name: string;
  /** How the index names it: without its folder, since indexes are passed on. */
  file: string;
  modified?: string;
}

/** A file, or a member of a zip. */
export interface Register {
  name: string;
  file: string;
  modified?: Date;
  /** Set for a regular file. */
  path?: string;
  /** As it is stored; 0 for a pipe. */
  size: number;
  open: () => Readable;
  /** Hears what share of it has been read. */
  onShare: (share: number) => void;
}

const START_BYTES = 2048;
const MAX_WARNINGS = 10;
const HINTS = {
  isKnownHeader: (name: string): boolean => isPointHeader(name) || meaningsOf(name).some(({ isSure }) => isSure),
};

async function* readZip(source: Source, zip: Register, context: ReadContext): AsyncGenerator<SourceSummary> {
  const members = await (await import("./zip.js")).listMembers(source);
  const total = sum(members.map(({ size }) => size));
  let done = 0;
  const passedOver: MissingColumnError[] = [];
  for (const { path, size, modified, bytes } of members) {
    const names = { name: `${zip.name}/${path}`, file: `${zip.file}/${path}` };
    const onShare = (share: number): void => zip.onShare((done + share * size) / total);
    try {
      yield* readRegister(
        { ...names, modified, size, open: () => Readable.from(bytes(), { highWaterMark: 1 }), onShare },
        context,
      );
    } catch (error) {
      if (!(error instanceof MissingColumnError)) throw error;
      passedOver.push(error);
    }
    done += size;
  }
  if (passedOver.length === members.length) throw passedOver[0];
  for (const { message } of passedOver) context.log.warn(`passed over ${message}`);
}

async function* readRegister(register: Register, context: ReadContext): AsyncGenerator<SourceSummary> {
  const { name, file, size, onShare } = register;
  const { settings, log } = context;
  const cleanUps = new CleanupStack();
  try {
    const stream = register.open();
    cleanUps.defer(() => stream.destroy());
    let [bytesRead, expectedRows, warnings] = [0, 0, 0];
    const { bytes, gzipped } = await readBytes(stream, name, (count) => {
      bytesRead += count;
      onShare(bytesRead / size);
    });
    const { head, all } = await peek(bytes, { hasMinimum: (chunks) => totalLength(chunks) >= START_BYTES });
    const start = Buffer.concat(head).toString("latin1", 0, START_BYTES);
    const source: Source = {
      name,
      extension: extensionOf(file),
      live: false,
      bytes: all,
      path: gzipped ? undefined : register.path,
      defer: cleanUps.defer,
      expect: (rows) => {
        expectedRows = rows;
      },
      note: (guess) => log.info(`Reading ${name}: ${guess}`),
      warn: (line, doubt) => {
        if (++warnings <= MAX_WARNINGS) log.warn(`${atLine(name, line)}: ${doubt}`);
      },
      passOver: () => {},
    };
    // A workbook is a zip too.
    if (start.startsWith("PK") && start.charCodeAt(2) < 8 && !/^xls/.test(settings.format ?? source.extension))
      return yield* readZip(source, register, context);

    const options: ReadOptions = { ...settings, hints: HINTS };
    const osm = isPbf(start) || source.extension === "pbf" ? await readOsm(source, onShare) : undefined;
    const table: Table = osm ?? (await (isGeoNames(start) ? readGeoNames : readTable)(source, options));
    const summary = await readPoints(name, table, context, (rows) => expectedRows > 0 && onShare(rows / expectedRows));
    const modified = (osm?.modified ?? register.modified)?.toISOString().slice(0, 10);
    yield { ...summary, skipped: { ...summary.skipped, ...osm?.skipped }, name, file, modified };
  } finally {
    await cleanUps.close();
  }
}

export async function* readRegisters(files: InputFile[], context: ReadContext): AsyncGenerator<SourceSummary> {
  const total = sum(files.map(({ stats }) => stats.size));
  let done = 0;
  for (const input of files) {
    const { name, path, stats } = input;
    const onShare = (share: number): void => {
      context.status.share = (done + share * stats.size) / total;
    };
    const onDisk = stats.isFile() && path !== "-" ? { path, modified: stats.mtime } : {};
    yield* readRegister(
      { name, file: basename(name), size: stats.size, open: () => openStream(input), onShare, ...onDisk },
      context,
    );
    done += stats.size;
  }
}
