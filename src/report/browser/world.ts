// The outlines and the dots, projected once onto a square that the zoom then scales.
import { geoArea, geoMercator, geoPath } from "d3-geo";
import { feature, mesh } from "topojson-client";
import atlas from "world-atlas/countries-50m.json";
import type { Dot } from "../map-data.js";

export type XY = [x: number, y: number];
export type World = ReturnType<typeof projectWorld>;

type Topology = Parameters<typeof mesh>[0];
type Countries = Extract<Parameters<typeof mesh>[1], { type: "GeometryCollection" }>;

export const SIDE = 1024;
const EQUATOR_KM = 40_075;
/** The Mercator square ends at this latitude. */
const MAX_LATITUDE = 85;

export function projectWorld(dots: Dot[]) {
  const projection = geoMercator()
    .rotate([-centralMeridian(dots), 0])
    .scale(SIDE / (2 * Math.PI))
    .translate([SIDE / 2, SIDE / 2]);
  const path = geoPath(projection).digits(4);
  const topology = atlas as unknown as Topology;
  const collection = topology.objects.countries as Countries;
  const countries = feature(topology, collection).features.map(({ geometry, properties }) => {
    const parts = geometry.type === "MultiPolygon" ? geometry.coordinates : [];
    const [largest] = parts
      .map((coordinates) => ({ type: "Polygon" as const, coordinates }))
      .map((polygon) => ({ polygon, area: geoArea(polygon) }))
      .sort((a, b) => b.area - a.area);
    const main = largest?.polygon ?? geometry;
    return {
      name: (properties as { name: string }).name,
      outline: new Path2D(path(geometry) ?? ""),
      box: path.bounds(geometry),
      /** The centre and the area are those of the country's largest polygon. */
      centre: path.centroid(main),
      area: path.area(main),
    };
  });
  return {
    project: (lng: number, lat: number) =>
      projection([lng, Math.max(-MAX_LATITUDE, Math.min(MAX_LATITUDE, lat))]) as XY,
    /** The length in km of one unit of the square, which varies with `y`. */
    kmAt: (y: number) => EQUATOR_KM / SIDE / Math.cosh((2 * Math.PI * (y - SIDE / 2)) / SIDE),
    countries,
    borders: new Path2D(path(mesh(topology, collection, (a, b) => a !== b)) ?? ""),
  };
}

/** Centres the map on the Pacific if that keeps the points together. */
function centralMeridian(dots: Dot[]): number {
  const span = (turn: number): number => {
    const longitudes = dots.map(([lng]) => (lng + 180 + turn) % 360).sort((a, b) => a - b);
    return (longitudes.at(-1) ?? 0) - (longitudes[0] ?? 0);
  };
  return span(180) < Math.min(180, span(0) - 1) ? 180 : 0;
}
