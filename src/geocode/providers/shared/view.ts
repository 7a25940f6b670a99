// Looks into JSON of any shape without throwing: whatever is missing or of the wrong type is undefined.

/** Paths are few, and a name that was just cut from one is slow to look up. */
const NAMES = new Map<string, string[]>();

function valueAt(root: unknown, path: string): unknown {
  let value = root;
  for (const name of NAMES.get(path) ?? NAMES.set(path, path.split(".")).get(path) ?? []) {
    value = typeof value === "object" && value !== null ? (value as Record<string, unknown>)[name] : undefined;
  }
  return value;
}

export class View {
  readonly value: unknown;

  constructor(value: unknown) {
    this.value = value;
  }

  /** `path` is names and indexes between dots. */
  at(path: string): View {
    return new View(valueAt(this.value, path));
  }

  /** The first of these that is a number or a string that is not blank. */
  text(...paths: string[]): string | undefined {
    for (const path of paths) {
      const value = valueAt(this.value, path);
      const text = typeof value === "string" || typeof value === "number" ? String(value).trim() : "";
      if (text) return text;
    }
    return undefined;
  }

  /** A score out of `best`, as 0 to 1. */
  score(path: string, best = 1): number | undefined {
    const score = Number(this.text(path)) / best;
    if (!(score >= 0 && score <= 1)) return undefined;
    // Division leaves a tail of stray digits.
    return best === 1 ? score : Number(score.toPrecision(15));
  }

  /** Whether the array at `path` holds this. */
  includes(path: string, wanted: string): boolean {
    const value = valueAt(this.value, path);
    return Array.isArray(value) && value.includes(wanted);
  }

  get items(): View[] | undefined {
    return Array.isArray(this.value) ? this.value.map((item) => new View(item)) : undefined;
  }
}

/** The parts that are there, or nothing. */
export function joined(parts: (string | undefined)[], separator: string): string | undefined {
  return parts.filter(Boolean).join(separator) || undefined;
}
