// Replies that are a GeoJSON FeatureCollection.
import type { Place } from "../../place.js";
import { toPlaceOutcome } from "../../provider.js";
import { type BodyReader, firstOf } from "./reply.js";
import type { View } from "./view.js";

export function firstFeature(describe: (properties: View) => Omit<Place, "lat" | "lng">): BodyReader {
  return firstOf("features", (feature) => {
    const properties = feature.at("properties");
    return toPlaceOutcome({
      ...describe(properties),
      lat: feature.text("geometry.coordinates.1", "properties.coordinates.latitude", "properties.lat"),
      lng: feature.text("geometry.coordinates.0", "properties.coordinates.longitude", "properties.lon"),
    });
  });
}
