import type { BuildStatus } from "../geocode/local/builder/status.js";
import type { Settings } from "../options/types.js";
import { CleanupStack } from "../util/cleanup.js";
import { formatDuration } from "../util/duration.js";
import { GeosluiceError } from "../util/errors.js";
import { count } from "../util/numbers.js";
import { defineCommand } from "./command.js";
import { SIGNAL_EXITS } from "./exit-codes.js";
import { createLog } from "./log.js";
import { type Meter, Progress } from "./progress.js";

function meterOf(status: BuildStatus): Meter {
  const share = (): number => Math.min(1, status.share || 0);
  const describe = (): string => {
    const seconds = (performance.now() - status.startedAt) / 1000;
    const eta = share() > 0 ? formatDuration(1000 * Math.ceil(seconds / share() - seconds)) : "?";
    return `${status.stage} | ${count(status.points, "point(s)")} | ${Math.round(status.points / seconds)}/s | ETA ${eta}`;
  };
  return { describe, share };
}

async function build(files: string[], settings: Settings<"index">): Promise<void> {
  const [first = ""] = files;
  if (settings.output === undefined && /\.(db|sqlite3?)$/i.test(first)) {
    throw new GeosluiceError(
      `to see what an index holds, add --info: geosluice index --info ${first}. To build one, name it with -o`,
    );
  }
  const { buildIndex } = await import("../geocode/local/builder/build.js");
  const status = new (await import("../geocode/local/builder/status.js")).BuildStatus();
  const progress = new Progress();
  const log = createLog(settings);
  // Nothing is paid for and nothing can be resumed, so a signal ends the build at once.
  for (const [name, exitCode] of Object.entries(SIGNAL_EXITS)) {
    process.on(name, () => {
      progress.stop();
      log.error(`interrupted by ${name}`);
      process.exit(exitCode);
    });
  }
  const cleanUps = new CleanupStack();
  cleanUps.defer(() => progress.stop());
  try {
    if (process.stderr.isTTY && process.env.TERM !== "dumb" && !settings.quiet)
      await progress.startBar(meterOf(status));
    else progress.startLines(meterOf(status), log);
    await buildIndex(files, { settings, log, status, defer: cleanUps.defer });
  } finally {
    await cleanUps.close();
  }
}

async function showInfo([path, ...more]: string[]): Promise<void> {
  if (path === undefined || more.length > 0)
    throw new GeosluiceError("--info takes one index: geosluice index --info places.db");
  const { describeIndex } = await import("../geocode/local/builder/info.js");
  await (await import("../io/destination.js")).writeText(undefined, describeIndex(path));
}

export const indexCommand = defineCommand("index", {
  description: "build an index for --provider local from open address files",
  examples: `
  geosluice index adresses-75.csv.gz -o paris.db
  geosluice index points.csv --street '{NAME} {TYPE}' --city Salem -o salem.db
  geosluice index --info paris.db
`,
  argument: [
    "[file...]",
    "files of OpenAddresses, BAN, NAD, Overture, OpenStreetMap or GeoNames, or any table of addresses",
  ],
  run: (files, settings) => (settings.info ? showInfo(files) : build(files, settings)),
});
