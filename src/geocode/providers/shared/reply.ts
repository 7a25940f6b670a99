// Reads the common shapes of a JSON reply: a list of matches with the best first, or an error message.
import type { Outcome } from "../../../flow/outcome.js";
import { describeReply, failureOf, parseBody, type Reply } from "../../../http/message.js";
import type { Place } from "../../place.js";
import { NO_MATCH, type PlaceOutcome, toPlaceOutcome } from "../../provider.js";
import { JsonView, joinPresent } from "./json-view.js";

/** Returns `undefined` if the body does not have the expected shape. */
export type BodyReader = (body: JsonView) => PlaceOutcome | undefined;

/** A provider's own rules for a reply that holds no answer. `undefined` leaves the reply to the common rules. */
export type ErrorReader<Answer = never> = (reply: Reply, body: JsonView) => Outcome<Answer> | undefined;

/** Where providers put an error message, the most informative first. */
const ERROR_PATHS = [
  "error.message",
  "error_description",
  "errorText",
  "detailedError.message",
  "geocoding.errors.0",
  "results.error.message",
  "errors.0.message",
  "errors.0",
  "detail.0",
  "cause",
  "message",
  "Message",
  "description",
  "error",
  "error.code",
];

/** A `title` beside the message may be the only part that names the parameter at fault. */
export function errorMessage(body: JsonView): string | undefined {
  return joinPresent([body.text("title"), body.text(...ERROR_PATHS)], ": ");
}

/** An empty list means "no match" only if no error message comes with it. */
export function firstMatch(path: string, toPlace: (match: JsonView) => PlaceOutcome): BodyReader {
  return (body) => {
    const matches = body.at(path).items;
    if (matches?.[0]) return toPlace(matches[0]);
    return matches && errorMessage(body) === undefined ? NO_MATCH : undefined;
  };
}

/** An endpoint's `match`: the first of these paths that holds a value. */
export function matchAt(...paths: string[]): (raw: JsonView) => unknown {
  return (raw) => paths.map((path) => raw.at(path).value).find((value) => value !== undefined);
}

export const FIRST_FEATURE = matchAt("features.0");

/** Reads a GeoJSON FeatureCollection. */
export function firstFeature(describe: (properties: JsonView) => Omit<Place, "lat" | "lng">): BodyReader {
  return firstMatch("features", (feature) =>
    toPlaceOutcome({
      ...describe(feature.at("properties")),
      lat: feature.text("geometry.coordinates.1", "properties.coordinates.latitude", "properties.lat"),
      lng: feature.text("geometry.coordinates.0", "properties.coordinates.longitude", "properties.lon"),
    }),
  );
}

export function jsonReader<Answer>(
  readBody: (body: JsonView) => Outcome<Answer> | undefined,
  readError?: ErrorReader<Answer>,
): (reply: Reply) => Outcome<Answer> {
  return (reply) => {
    const body = new JsonView(parseBody(reply));
    const outcome = reply.status === 200 ? readBody(body) : undefined;
    return outcome ?? readError?.(reply, body) ?? classifyFailure(reply, errorMessage(body));
  };
}

/** A 403 or a 429 may mean a spent quota, which only the message shows. */
export function classifyFailure(reply: Reply, message = ""): Outcome<never> {
  const spent =
    (reply.status === 403 || reply.status === 429) &&
    /daily|\bday\b|month|credits|quota/i.test(message) &&
    !/second|minute|invalid/i.test(message);
  return spent ? { kind: "quota_spent", reason: describeReply(reply, message) } : failureOf(reply, message);
}

/** For providers that put the true status in the body. */
export function withStatus(reply: Reply, code: string | undefined): Reply {
  return reply.status === 200 && /^[45]\d\d$/.test(code ?? "") ? { ...reply, status: Number(code) } : reply;
}
