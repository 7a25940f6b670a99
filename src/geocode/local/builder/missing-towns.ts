// Gives each point that names no town the town of a nearby point, or else the gazetteer's nearest.
import { around } from "geokdbush";
import KDBush from "kdbush";
import type { Point } from "../../../util/geo.js";
import { nearestPlace } from "../../gazetteer/index.js";
import type { AddressPoint } from "./address-point.js";
import { ExternalSort } from "./external-sort.js";
import type { PointSort } from "./point-sort.js";
import type { BuildStatus } from "./status.js";

/** Points are matched a square at a time, so that memory holds only one square's. */
const SQUARE_DEGREES = 0.1;
const MAX_NEIGHBOUR_KM = 1;
/** A neighbour counts in the squares within this many degrees of it too. */
const MARGIN_DEGREES = 0.02;
const MAX_NEIGHBOURS = 8;
/** Along a street, one neighbour in this many degrees is enough. */
const SPACING_DEGREES = 0.001;
const MARGINS = [-MARGIN_DEGREES, MARGIN_DEGREES];
/** In a square's lines, the neighbours come first. */
const [NEIGHBOUR, TOWNLESS] = ["0", "1"];

const squareOf = (lat: number, lng: number): number =>
  Math.floor((lat + 91) / SQUARE_DEGREES) * 10_000 + Math.floor((lng + 181) / SQUARE_DEGREES);

function toLine(square: number, kind: string, point: AddressPoint): string {
  const { country, state, city, postcode, aliases, street, number, lat, lng } = point;
  return [square, kind, country, state, city, postcode, aliases, street, number, lat, lng].join("\t");
}

function toPoint(cells: string[]): AddressPoint {
  const [, , country = "", state = "", city = "", postcode = "", aliases = "", street = "", number = "", lat, lng] =
    cells;
  return { country, state, city, postcode, aliases, street, number, lat: Number(lat), lng: Number(lng) };
}

/** Of the nearest few, one in the same postcode or street is the likeliest to share the town. */
function neighbourFinder(neighbours: AddressPoint[]): (point: AddressPoint) => AddressPoint | undefined {
  if (neighbours.length === 0) return () => undefined;
  const index = new KDBush(neighbours.length, 16);
  for (const { lat, lng } of neighbours) index.add(lng, lat);
  index.finish();
  return ({ lat, lng, postcode, street }) => {
    const near = around(index, lng, lat, MAX_NEIGHBOURS, MAX_NEIGHBOUR_KM).map((at) => neighbours[at] as AddressPoint);
    return (
      near.find((one) => postcode && one.postcode === postcode) ?? near.find((one) => one.street === street) ?? near[0]
    );
  };
}

export class MissingTowns {
  readonly #lines = new ExternalSort();
  readonly #squares = new Set<number>();
  #size = 0;

  add(point: AddressPoint): void {
    const square = squareOf(point.lat, point.lng);
    this.#squares.add(square);
    this.#lines.add(toLine(square, TOWNLESS, point));
    this.#size++;
  }

  /** Moves the points to `points`, and counts them by where their towns came from. */
  async fill(points: PointSort, status: BuildStatus): Promise<{ nearby: number; gazetteer: number; none: number }> {
    const counts = { nearby: 0, gazetteer: 0, none: 0 };
    if (this.#size === 0) return counts;
    status.begin("finding towns", points.size + this.#size);
    await this.#addNeighbours(points, status);
    let square: string | undefined;
    let neighbours: AddressPoint[] = [];
    let find: ReturnType<typeof neighbourFinder> | undefined;
    for (const line of this.#lines.sorted()) {
      const cells = line.split("\t");
      if (cells[0] !== square) [square, neighbours, find] = [cells[0], [], undefined];
      const point = toPoint(cells);
      if (cells[1] === NEIGHBOUR) {
        neighbours.push(point);
        continue;
      }
      find ??= neighbourFinder(neighbours);
      const near = find(point);
      point.city = near?.city ?? nearestPlace(point)?.city ?? "";
      point.aliases ||= near?.aliases ?? "";
      point.state ||= near?.state ?? "";
      point.country ||= near?.country ?? "";
      counts[near ? "nearby" : point.city ? "gazetteer" : "none"]++;
      points.add(point);
      await status.advance(1);
    }
    return counts;
  }

  close(): void {
    this.#lines.close();
  }

  async #addNeighbours(points: PointSort, status: BuildStatus): Promise<void> {
    for (const { houses, ...names } of points.sorted()) {
      let last: Point | undefined;
      // A postcode's centre does not show where its town ends.
      for (const { lat, lng } of names.street ? houses : []) {
        if (last && Math.abs(lat - last.lat) + Math.abs(lng - last.lng) < SPACING_DEGREES) continue;
        last = { lat, lng };
        for (const square of new Set(MARGINS.flatMap((up) => MARGINS.map((east) => squareOf(lat + up, lng + east))))) {
          if (this.#squares.has(square)) this.#lines.add(toLine(square, NEIGHBOUR, { ...names, number: "", lat, lng }));
        }
      }
      await status.advance(houses.length);
    }
  }
}
