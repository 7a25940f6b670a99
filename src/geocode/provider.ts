// A provider is data and pure functions. It owns no socket, timer or retry.
import type { Rate } from "../flow/ceiling.js";
import type { Outcome } from "../flow/outcome.js";
import type { Reply } from "../http/message.js";
import type { Address, Place } from "./place.js";

/** A request, less the host and the key. Parameters without a value are left out. */
export interface Call {
  path: string;
  query: Record<string, string | undefined>;
}

export interface Provider {
  name: string;
  /** Scheme and host. */
  host: string;
  key: { parameter: string; variables: string[] };
  /** What the public host allows unless told otherwise. */
  rates: Rate[];
  forward: (address: Address, language: string | undefined) => Call;
  /** An answer without a place is "no match". */
  read: (reply: Reply) => Outcome<Place | undefined>;
}

/** The place, if the reply's coordinates are a point on Earth. */
export function placed(place: Omit<Place, "lat" | "lng"> & { lat: unknown; lng: unknown }): Outcome<Place> {
  const [lat, lng] = [place.lat, place.lng].map((value) =>
    typeof value === "number" || (typeof value === "string" && value.trim()) ? Number(value) : Number.NaN,
  ) as [number, number];
  if (Math.abs(lat) <= 90 && Math.abs(lng) <= 180) return { kind: "answer", answer: { ...place, lat, lng } };
  return { kind: "fault", reason: "unreadable reply (a match without valid coordinates)" };
}

export const NO_MATCH: Outcome<undefined> = { kind: "answer", answer: undefined };
