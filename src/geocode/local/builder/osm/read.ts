// Reads the addresses of an OpenStreetMap .pbf file as a table. The first pass finds the ways, and the second the nodes.
import { setImmediate } from "node:timers/promises";
import type { Source, Table } from "../../../../formats/format.js";
import { seekable } from "../../../../formats/seekable.js";
import type { InputRow } from "../../../../table/row.js";
import { GeosluiceError, messageOf } from "../../../../util/errors.js";
import type { Skipped } from "../address-point.js";
import { OSM_TAGS } from "../read/layouts.js";
import { Block, readBlobs, type Tags } from "./blocks.js";
import { Ways } from "./ways.js";

/** The other members are complete once the rows are read. */
export interface OsmTable extends Table {
  skipped: Skipped;
  /** When the data was taken from OpenStreetMap, if the file says so. */
  modified?: Date;
}

const HEADER = ["lat", "lng", ...OSM_TAGS].map((name) => ({ name }));
const FILE_HEADER = { requiredFeatures: 4, timestamp: 32 };
const KNOWN_FEATURES = ["OsmSchema-V0.6", "DenseNodes"];
const ON_RELATIONS = "on relations";
/** Two passes over the file, and one over the ways. */
const STAGES = 3;
const BATCH_ROWS = 4000;

export const isPbf = (start: string): boolean => start.startsWith("\n\tOSMHeader", 4);

export async function readOsm(source: Source, onShare: (share: number) => void): Promise<OsmTable> {
  const file = await seekable(source);
  const ways = new Ways(source.name);
  source.defer(() => ways.close());
  const table: OsmTable = { header: HEADER, rows: rows(), skipped: {} };
  const toRow = (tags: Tags, lat?: number, lng?: number): InputRow => ({
    columns: HEADER,
    values: [lat, lng, ...tags],
    file: source.name,
    line: 0,
    size: 0,
  });
  let offset = 0;

  async function* blocks(pass: number): AsyncGenerator<Block> {
    for await (const { type, content, end } of readBlobs(file)) {
      if (type === "OSMData") yield new Block(content);
      else if (type === "OSMHeader") {
        const feature = content
          .repeated(FILE_HEADER.requiredFeatures)
          .map(String)
          .find((name) => !KNOWN_FEATURES.includes(name));
        if (feature)
          throw new GeosluiceError(`${source.name} needs ${feature}, which is not read; use a plain extract`);
        const date = new Date(1000 * (content.number(FILE_HEADER.timestamp) ?? 0));
        if (date.getTime() > 0) table.modified = date;
      }
      offset = end;
      onShare((pass + end / file.size) / STAGES);
    }
  }

  async function* bothPasses(): AsyncGenerator<InputRow[]> {
    for await (const block of blocks(0)) {
      for (const { tags, refs } of block.addressed("ways")) ways.add(tags, refs);
      for (const _ of block.addressed("relations"))
        table.skipped[ON_RELATIONS] = (table.skipped[ON_RELATIONS] ?? 0) + 1;
    }
    for await (const block of blocks(1)) {
      for (const nodes of block.nodes()) {
        ways.locate(nodes);
        yield [...nodes.tags].map(([at, tags]) => toRow(tags, nodes.lats[at], nodes.lngs[at]));
      }
    }
  }

  async function* rows(): AsyncGenerator<InputRow[]> {
    try {
      yield* bothPasses();
    } catch (error) {
      if (error instanceof GeosluiceError) throw error;
      throw new GeosluiceError(
        `${source.name}, byte ${offset}: the .pbf data is damaged or cut short (${messageOf(error)}); get the file again`,
      );
    }
    const batch: InputRow[] = [];
    let done = 0;
    for (const { tags, lat, lng } of ways.located()) {
      onShare((STAGES - 1 + ++done / ways.size) / STAGES);
      // The pause lets signals through.
      if (batch.push(toRow(tags, lat, lng)) === BATCH_ROWS) yield await setImmediate(batch.splice(0));
    }
    yield batch;
  }

  return table;
}
