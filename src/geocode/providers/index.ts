import type { Provider } from "../provider.js";
import { arcgis } from "./arcgis.js";
import { azure } from "./azure.js";
import { ban } from "./ban.js";
import { census } from "./census.js";
import { geoapify } from "./geoapify.js";
import { geocodio } from "./geocodio.js";
import { google } from "./google.js";
import { here } from "./here.js";
import { locationiq } from "./locationiq.js";
import { mapbox } from "./mapbox.js";
import { nominatim } from "./nominatim.js";
import { opencage } from "./opencage.js";
import { pelias } from "./pelias.js";
import { photon } from "./photon.js";
import { tomtom } from "./tomtom.js";

export const PROVIDERS: readonly Provider[] = [
  google,
  nominatim,
  census,
  mapbox,
  geocodio,
  opencage,
  photon,
  pelias,
  here,
  arcgis,
  locationiq,
  ban,
  geoapify,
  tomtom,
  azure,
];
