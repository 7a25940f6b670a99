// The precision of a named thing that is no address. Only what is known to be a building or premises is `rooftop`.
import type { Precision } from "../../../util/geo.js";
import type { Place } from "../../place.js";

/** The last word of a kind tells what it is, as in "Hardware Store", "fire_station" and "catering.restaurant". */
const PREMISES = new Set(
  `building house houses apartments dormitory residence home farm castle palace manor tower
  lighthouse mill works factory warehouse plant office offices facility centre center hall townhall courthouse court
  embassy consulate police prison library archive school kindergarten childcare college university institute academy
  hospital clinic doctor doctors dentist pharmacy veterinary veterinarian church chapel cathedral mosque synagogue temple
  shrine pagoda gurdwara ashram monastery worship museum gallery theatre theater cinema arts casino aquarium planetarium
  observatory stadium arena gym club nightclub studio hotel motel hostel inn lodging breakfast chalet hut apartment
  restaurant food cafe bar pub bistro brewpub brewery winery bakery diner pizza burgers seafood sushi grill shop store
  bookstore supermarket grocery market marketplace mall butcher bank atm fuel dealership rental repair wash laundry salon
  spa station terminal`.split(/\s+/),
);

const NATURAL_FEATURE =
  /\b(natural|water|waterway|river|stream|lake|sea|ocean|bay|gulf|island|peninsula|mountain|peak|volcano|glacier|valley|desert|forest|park|nature_reserve|national_park|protected_area)\b/i;

/** A point somewhere on a river or in a park says nothing of how near an address is. */
export function isNaturalFeature(...kinds: (string | undefined)[]): boolean {
  return NATURAL_FEATURE.test(kinds.join(" "));
}

/** `kinds` are the provider's words for the thing. One that has a house number of its own is premises too. */
export function landmarkPrecision(
  kinds: (string | undefined)[],
  { house_number }: Pick<Place, "house_number">,
): Precision {
  if (isNaturalFeature(...kinds)) return "unknown";
  const isListed = kinds.some((kind) => PREMISES.has(/[a-z]*$/.exec(kind?.toLowerCase() ?? "")?.[0] ?? ""));
  return isListed || house_number ? "rooftop" : "unknown";
}
