// Reads JSON of any shape without throwing. A value that is missing or has the wrong type is `undefined`.

/** Caches each split path, because V8 is slow to look up a property by a newly made string. */
const SPLIT_PATHS = new Map<string, string[]>();

function valueAt(root: unknown, path: string): unknown {
  let value = root;
  for (const name of SPLIT_PATHS.get(path) ?? SPLIT_PATHS.set(path, path.split(".")).get(path) ?? []) {
    value = typeof value === "object" && value !== null ? (value as Record<string, unknown>)[name] : undefined;
  }
  return value;
}

export class JsonView {
  readonly value: unknown;

  constructor(value: unknown) {
    this.value = value;
  }

  /** `path` is dotted, as in `results.0.name`. */
  at(path: string): JsonView {
    return new JsonView(valueAt(this.value, path));
  }

  /** Returns the first value at these paths that is a number or a non-blank string. */
  text(...paths: string[]): string | undefined {
    for (const path of paths) {
      const value = valueAt(this.value, path);
      const text = typeof value === "string" || typeof value === "number" ? String(value).trim() : "";
      if (text) return text;
    }
    return undefined;
  }

  /** Scales a score out of `max` to the range 0 to 1. */
  score(path: string, max = 1): number | undefined {
    const score = Number(this.text(path)) / max;
    if (!(score >= 0 && score <= 1)) return undefined;
    // Rounding removes the floating-point error of the division.
    return max === 1 ? score : Number(score.toPrecision(15));
  }

  includes(path: string, wanted: string): boolean {
    const value = valueAt(this.value, path);
    return Array.isArray(value) && value.includes(wanted);
  }

  get items(): JsonView[] | undefined {
    return Array.isArray(this.value) ? this.value.map((item) => new JsonView(item)) : undefined;
  }
}

export function joinPresent(parts: (string | undefined)[], separator: string): string | undefined {
  return parts.filter(Boolean).join(separator) || undefined;
}
