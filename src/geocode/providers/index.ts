import type { Provider } from "../provider.js";
import { amazon } from "./amazon.js";
import { arcgis } from "./arcgis.js";
import { azure } from "./azure.js";
import { ban } from "./ban.js";
import { census } from "./census.js";
import { geoapify } from "./geoapify.js";
import { geocodio } from "./geocodio.js";
import { google } from "./google.js";
import { googleV4 } from "./google-v4.js";
import { here } from "./here.js";
import { locationiq } from "./locationiq.js";
import { mapbox } from "./mapbox.js";
import { mapquest } from "./mapquest.js";
import { nominatim } from "./nominatim.js";
import { opencage } from "./opencage.js";
import { pdok } from "./pdok.js";
import { pelias } from "./pelias.js";
import { photon } from "./photon.js";
import { postcodesIo } from "./postcodes-io.js";
import { smarty } from "./smarty.js";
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
  smarty,
  amazon,
  googleV4,
  postcodesIo,
  pdok,
  mapquest,
];
