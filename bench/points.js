// Invented address points, spread over the United States in villages, towns and cities. Each depends on its number alone.
import { closeSync, openSync, writeFileSync } from "node:fs";

const HOUSES_IN_A_STREET = 24;
const STREETS_IN_A_POSTCODE = 100;
/** The towns of each 32 postcodes: a city of 16, a town of 6, one of 3 and seven villages. */
const TOWN_OF_POSTCODE = [16, 6, 3, 1, 1, 1, 1, 1, 1, 1].flatMap((size, town) => Array(size).fill(town));
const TOWNS_IN_A_GROUP = TOWN_OF_POSTCODE.at(-1) + 1;

const words = (text) => text.split(/\s+/);
const STATES = words("CO KS MO IL IN OH KY TN AR OK NE IA");
const STARTS = words(`Alder Ash Bar Bel Birch Black Bram Bright Cal Cedar Clay Cold Cran Dun Elm Fair Fern Fox Glen Gold
  Green Hart Haw Hazel High Holly Iron Kings Lang Lark Lin Maple Mill Moss Nor Oak Pen Pine Red Rose Rush Sand Silver Stone
  Thorn Wal Whit Wil Win`);
const ENDS = words(`bank berry bridge brook bury cliff combe crest croft dale field ford gate grove ham haven hill hurst
  land ley marsh mere mont moor ridge shaw stead ton view well wood`);
const LINKS = ["", ...words("en ing er an ow ers ley ter ock")];
const TYPES = words("Street Street Road Road Avenue Drive Lane Court Way Place Boulevard");
const DIRECTIONS = ["North ", "South ", "East ", "West ", ...Array(20).fill("")];
const NAMES = STARTS.length * ENDS.length;
/** A prime, so that its multiples visit every name and every point once. */
const STRIDE = 1_000_003;

/** From 0 to 1, and the same for the same arguments. */
function noise(number, salt) {
  const mixed = Math.imul(number ^ (salt * 0x3779b9), 0x85ebca6b);
  const again = Math.imul(mixed ^ (mixed >>> 15), 0xc2b2ae35);
  return ((again ^ (again >>> 13)) >>> 0) / 2 ** 32;
}

const pick = (list, number, salt) => list[Math.floor(noise(number, salt) * list.length)];

function nameOf(number, link = "") {
  const at = (number * STRIDE) % NAMES;
  return STARTS[at % STARTS.length] + link + ENDS[Math.floor(at / STARTS.length)];
}

/** The address and position of a point, by its number from 0. */
export function pointAt(index) {
  const street = Math.floor(index / HOUSES_IN_A_STREET);
  const postcode = Math.floor(street / STREETS_IN_A_POSTCODE);
  const [group, inGroup] = [Math.floor(postcode / TOWN_OF_POSTCODE.length), postcode % TOWN_OF_POSTCODE.length];
  const town = group * TOWNS_IN_A_GROUP + TOWN_OF_POSTCODE[inGroup];
  const house = index % HOUSES_IN_A_STREET;
  // Odd and even houses face each other, and most numbers between neighbours are not in use.
  const [side, step] = [house % 2, house >> 1];
  const number = 100 * Math.floor(noise(street, 1) * 30) + 6 * step + side + 1;
  const [along, across] = [0.0003 * step + 0.00005 * noise(index, 2), 0.0002 * side];
  const [north, east] = noise(street, 3) < 0.5 ? [along, across] : [across, along];
  const name = `${nameOf(street + town)} ${pick(TYPES, street, 4)}`;
  return {
    number: `${number}${noise(index, 5) < 0.03 ? "A" : ""}`,
    street: pick(DIRECTIONS, street, 6) + name,
    city: nameOf(town, LINKS[Math.floor(town / NAMES) % LINKS.length]),
    state: STATES[Math.floor(group / 30) % STATES.length],
    postcode: String(10_000 + postcode),
    lat: 33 + 0.4 * (group % 30) + 0.05 * (inGroup >> 2) + 0.045 * noise(street, 7) + north,
    lng: -104 + 0.3 * Math.floor(group / 30) + 0.06 * (inGroup % 4) + 0.055 * noise(street, 8) + east,
  };
}

/** Writes the first `count` points as an OpenAddresses CSV. They are scattered, which is the worst order for a sort. */
export function writePoints(path, count) {
  const file = openSync(path, "w");
  const stride = count % STRIDE === 0 ? 1 : STRIDE;
  const lines = ["LON,LAT,NUMBER,STREET,UNIT,CITY,DISTRICT,REGION,POSTCODE,ID,HASH\n"];
  for (let row = 0; row < count; row++) {
    const index = (row * stride) % count;
    const { number, street, city, state, postcode, lat, lng } = pointAt(index);
    lines.push(`${lng.toFixed(7)},${lat.toFixed(7)},${number},${street},,${city},,${state},${postcode},${index},\n`);
    if (lines.length === 10_000) writeFileSync(file, lines.splice(0).join(""));
  }
  writeFileSync(file, lines.join(""));
  closeSync(file);
}
