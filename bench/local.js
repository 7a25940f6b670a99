// The `local` provider: on a real register beside addok, and on the index of generated points.
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { stringify } from "csv-stringify/sync";
import { BIN, csvRows } from "../test/support/cli.js";
import { seededRandom } from "../test/support/random.js";
import { redis } from "../test/support/redis.js";
import { generatedIndex, POINTS } from "./index-build.js";
import { pointAt } from "./points.js";
import { line, place, timed } from "./race.js";
import { ADDOK, isInstalled } from "./racers.js";

const { REGISTER, QUERIES } = process.env;
const REGISTER_ROWS = 100_000;
/** Fewer, for addok is slower. Its start-up is still only a few percent of its time. */
const ADDOK_ROWS = 5000;
const GENERATED_ROWS = 200_000;
/** About a metre. Neighbours are twenty times as far apart. */
const SAME_POINT_DEGREES = 1e-5;

const whole = (number) => Math.round(number).toLocaleString("en-US");

function writeRows(name, rows) {
  place.write(name, stringify(rows, { header: true }));
  return place.path(name);
}

/** Repeats all of the queries until there are at least `least` rows. */
function repeated(queries, least) {
  const length = queries.length * Math.ceil(least / queries.length);
  const rows = Array.from({ length }, (_, index) => {
    const { street, city, postcode } = queries[index % queries.length];
    return { id: index + 1, street, city, postcode };
  });
  return { file: writeRows(`register-${length}.csv`, rows), length };
}

async function geocode(index, file) {
  const command = [process.execPath, BIN, "geocode", file, "--provider", "local", "--index", index, "--no-dedupe"];
  const { output, ...measures } = await timed(command, { cpu: true, memory: true });
  return { rows: csvRows(output), ...measures };
}

async function addok(register, file) {
  let stopRedis;
  try {
    const store = await redis({ after: (stop) => (stopRedis = stop) });
    const redisSeconds = async () => {
      const times = (await store.ask("INFO", "cpu")).matchAll(/used_cpu_(?:sys|user):([\d.]+)/g);
      return [...times].reduce((sum, [, seconds]) => sum + Number(seconds), 0);
    };
    await timed(ADDOK.command(store.url, register, "load"));
    const before = await redisSeconds();
    const { output, cpuSeconds } = await timed(ADDOK.command(store.url, file), { cpu: true });
    return { rows: csvRows(output), cpuSeconds: cpuSeconds + (await redisSeconds()) - before };
  } finally {
    stopRedis?.();
  }
}

/** Some typed addresses are in no register, so only a row that is missing or out of place is lost. */
function registerLine(racer, { length }, { rows, cpuSeconds }, ours) {
  const houses = rows.filter((row) => /rooftop|interpolated/.test(row.geo_precision)).length;
  const lost = length - rows.filter(({ id }, index) => id === String(index + 1)).length;
  const rate = length / cpuSeconds;
  const of = `of geosluice (${whole(rate)} rows a CPU-second, ${((100 * houses) / length).toFixed(1)}% to the house)`;
  return line(`A real register, ${whole(length)} rows`, racer, rate / ours, of, { lost });
}

/** Returns geosluice's rows a CPU-second. */
async function* onRegister() {
  const [register, index] = [resolve(REGISTER), place.path("register.db")];
  const queries = csvRows(readFileSync(QUERIES, "utf8"));
  if (!["street", "city", "postcode"].every((name) => queries[0]?.[name] !== undefined))
    throw new Error(`${QUERIES} needs rows with the columns street, city and postcode`);
  await timed([process.execPath, BIN, "index", register, "--output", index]);

  const many = repeated(queries, REGISTER_ROWS);
  const result = await geocode(index, many.file);
  const rate = many.length / result.cpuSeconds;
  yield registerLine("geosluice", many, result, rate);
  if (isInstalled(ADDOK)) {
    const few = repeated(queries, ADDOK_ROWS);
    yield registerLine(ADDOK.name, few, await addok(register, few.file), rate);
  }
  return rate;
}

const isAt = (row, point) =>
  row?.geo_precision === "rooftop" &&
  Math.hypot(row.geo_lat - point.lat, row.geo_lng - point.lng) <= SAME_POINT_DEGREES;

async function* onGenerated(registerRate) {
  const { path } = await generatedIndex();
  const random = seededRandom(1);
  const points = Array.from({ length: GENERATED_ROWS }, () => pointAt(Math.floor(random() * POINTS)));
  const queries = points.map(({ number, street, city, state, postcode }, index) => {
    return { id: index + 1, street: `${number} ${street}`, city, state, postcode };
  });
  const { rows, cpuSeconds, peakMb } = await geocode(path, writeRows("generated.csv", queries));
  const lost = points.filter((point, index) => !isAt(rows[index], point)).length;
  const rate = GENERATED_ROWS / cpuSeconds;
  const scenario = `${whole(POINTS)} points, ${whole(GENERATED_ROWS)} rows`;
  const [ratio, of] = registerRate
    ? [rate / registerRate, `of its rate on the register (${whole(rate)} rows a CPU-second)`]
    : [rate, "rows a CPU-second"];
  yield line(scenario, "geosluice", ratio, of, { lost });
  yield line(scenario, "geosluice", peakMb, "MB of memory");
}

export async function* local() {
  let registerRate;
  if (REGISTER && QUERIES) registerRate = yield* onRegister();
  else
    console.log(
      "Skipping a real register; set REGISTER to a BAN file, and QUERIES to a CSV with street, city, postcode",
    );
  yield* onGenerated(registerRate);
}
