// The areas and streets of an index, as they are read.
import type { Point } from "../../util/geo.js";
import type { House } from "./houses.js";

export interface Area extends Point {
  id: number;
  country: string;
  state: string;
  town: string;
  postcode: string;
  /** `postcodeKey` without its mark. */
  plainPostcode: string;
  firstStreet: number;
  /** It is from a list of postcodes, and so has no streets. */
  isListed: boolean;
}

export interface Street {
  name: string;
  area: number;
  houses: House[];
}
