// Writes the containers that registers come in, and reads a built index back.
import { deflateSync } from "node:zlib";
import Sqlite from "libsql";
import { unpackHouses } from "../../dist/geocode/local/houses.js";
import { assertEnds } from "../support/assertions.js";
import { folder } from "../support/cli.js";

/** Indexes these files, and returns the run with the index's areas, each with its names and streets. */
export async function build(files, flags = []) {
  const place = folder(files);
  const result = await place.run(["index", ...Object.keys(files), "-o", "out.db", ...flags]);
  assertEnds(result, 0);
  const database = new Sqlite(place.path("out.db"));
  const all = (sql) => database.prepare(sql).all();
  const [names, streets] = [all("SELECT * FROM names"), all("SELECT * FROM streets ORDER BY id")];
  const areas = all("SELECT * FROM areas ORDER BY id").map((area) => ({
    ...area,
    place: [area.country, area.state, area.town, area.postcode].join("|"),
    names: names.filter((name) => name.area === area.id).map(({ key }) => key),
    streets: streets
      .filter((street) => street.area === area.id)
      .map((street) => ({ ...street, houses: unpackHouses(Buffer.from(street.houses)) })),
  }));
  const addresses = areas.flatMap(({ place: where, streets: own }) =>
    own.map(({ name, houses }) => `${where}: ${name} ${houses.map(({ label }) => label)}`),
  );
  return { place, stderr: result.stderr, all, areas, addresses };
}

function varint(value) {
  const bytes = [];
  let rest = value;
  for (; rest >= 128; rest = Math.floor(rest / 128)) bytes.push(128 + (rest % 128));
  return Buffer.from([...bytes, rest]);
}

const zigzag = (value) => (value < 0 ? -2 * value - 1 : 2 * value);
const packed = (values) => Buffer.concat(values.map(varint));
const deltas = (values) => packed(values.map((value, at) => zigzag(value - (values[at - 1] ?? 0))));

/** Protocol Buffers, from pairs of a field's number and its value. */
function message(...fields) {
  const encode = ([field, value]) =>
    typeof value === "number"
      ? [varint(8 * field), varint(value)]
      : [varint(8 * field + 2), varint(Buffer.byteLength(value)), Buffer.from(value)];
  return Buffer.concat(fields.flatMap(encode));
}

function blob(type, content) {
  const body = message([2, content.length], [3, deflateSync(content)]);
  const header = message([1, type], [3, body.length]);
  return Buffer.concat([Buffer.from([0, 0, 0, header.length]), header, body]);
}

/** An OpenStreetMap file. Tags are given without `addr:`. */
export function pbf({ nodes, ways = [], relations = [], takenAt = 0 }) {
  const strings = [""];
  const idOf = (text) => (strings.includes(text) ? strings.indexOf(text) : strings.push(text) - 1);
  const pairs = (tags = {}) => Object.entries(tags).map(([key, value]) => [idOf(`addr:${key}`), idOf(value)]);
  const degrees = (axis) => deltas(nodes.map((node) => Math.round(node[axis] * 1e7)));
  const dense = message(
    [1, deltas(nodes.map(({ id }) => id))],
    [8, degrees("lat")],
    [9, degrees("lng")],
    [10, packed(nodes.flatMap(({ tags }) => [...pairs(tags).flat(), 0]))],
  );
  const object = ({ tags, refs = [] }, at) =>
    message([1, at + 1], ...[0, 1].map((side) => [2 + side, packed(pairs(tags).map((pair) => pair[side]))]), [
      8,
      deltas(refs),
    ]);
  const groups = [
    [[2, dense]],
    ways.map((way, at) => [3, object(way, at)]),
    relations.map((one, at) => [4, object(one, at)]),
  ];
  const table = message(...strings.map((text) => [1, text]));
  return Buffer.concat([
    blob("OSMHeader", message([4, "OsmSchema-V0.6"], [4, "DenseNodes"], [32, takenAt / 1000])),
    ...groups.map((group) => blob("OSMData", message([1, table], [2, message(...group)]))),
  ]);
}
