// `geosluice index`: reads registers, sorts their points on disk, and writes the index.
import { findTarget } from "../../../io/destination.js";
import { checkPaths } from "../../../io/guard.js";
import { locate } from "../../../io/source.js";
import type { Settings } from "../../../options/types.js";
import type { Defer } from "../../../util/cleanup.js";
import { GeosluiceError } from "../../../util/errors.js";
import type { Log } from "../../../util/log.js";
import { count } from "../../../util/numbers.js";
import { STREET_KEYS_VERSION } from "../street-key.js";
import type { AddressPoint } from "./address-point.js";
import { writeAreas } from "./areas.js";
import { IndexWriter } from "./index-writer.js";
import { describeSkipped } from "./info.js";
import { MissingTowns } from "./missing-towns.js";
import { PointSort } from "./point-sort.js";
import { readRegisters } from "./read/registers.js";
import type { BuildStatus } from "./status.js";

export interface BuildContext {
  settings: Settings<"index">;
  log: Log;
  status: BuildStatus;
  defer: Defer;
}

function createWriter(paths: string[], output: string | undefined): IndexWriter {
  const target = findTarget(output);
  if (paths.length === 0) throw new GeosluiceError("no input: name one or more address files. See --help");
  if (target.file === undefined)
    throw new GeosluiceError("an index is written to a file: name it with -o, as in -o places.db");
  if (/\.gz$/i.test(target.file))
    throw new GeosluiceError("an index cannot be read when it is compressed; drop .gz from -o");
  checkPaths(paths, { output }, false);
  return new IndexWriter({ ...target, file: target.file });
}

function reportTowns({ nearby, gazetteer, none }: Awaited<ReturnType<MissingTowns["fill"]>>, log: Log): void {
  const some = (points: number): string => `${count(points, "point(s)")} with no town`;
  const remedy = "name the town or its column with --city";
  if (nearby > 0) log.info(`${some(nearby)} took the town of nearby points`);
  if (gazetteer > 0)
    log.warn(`${some(gazetteer)} took the gazetteer's nearest town, which may be the wrong one; ${remedy}`);
  if (none > 0) log.warn(`${some(none)} and none nearby can be found only by postcode; ${remedy}`);
}

export async function buildIndex(paths: string[], context: BuildContext): Promise<void> {
  const { settings, log, status, defer } = context;
  const files = paths.map(locate);
  const writer = createWriter(paths, settings.output);
  const [points, townless] = [new PointSort(), new MissingTowns()];
  for (const resource of [writer, points, townless]) defer(() => resource.close());
  // The command line removes the unfinished file this way when a signal ends the process.
  process.once("exit", () => writer.close());
  writer.open();

  const add = (point: AddressPoint): void => (point.city || !point.street ? points : townless).add(point);
  for await (const { name, file, layout, modified, credit, ...counts } of readRegisters(files, {
    settings,
    log,
    status,
    add,
  })) {
    writer.insert("sources", [
      file,
      layout,
      modified ?? null,
      credit ?? null,
      counts.points,
      JSON.stringify(counts.skipped),
    ]);
    const skipped = describeSkipped(counts.skipped);
    log.info(`${name} (${layout}): ${count(counts.points, "point(s)")}${skipped && `; skipped ${skipped}`}`);
  }
  reportTowns(await townless.fill(points, status), log);
  townless.close();
  if (points.size === 0)
    throw new GeosluiceError(
      "no row has a house number, a street and coordinates, so no index was written; name their columns with --number, --street, --lat and --lng",
    );

  status.begin("writing", points.size);
  const houses = await writeAreas(points.sorted(), writer, status);
  const meta = { built_at: new Date().toISOString(), street_keys_version: STREET_KEYS_VERSION, houses };
  for (const [name, value] of Object.entries(meta)) writer.insert("meta", [name, String(value)]);
  writer.finish();
  const { streets, areas } = writer.counts;
  log.info(
    `Wrote ${settings.output}: ${count(houses, "house(s)")} on ${count(streets, "street(s)")} in ${count(areas, "area(s)")}`,
  );
}
