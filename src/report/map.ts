// The map's section. The script in browser/ draws it.
import { count } from "../util/numbers.js";
import { length } from "./figures.js";
import { Html, html, scriptJson } from "./html.js";
import { type Dot, KINDS } from "./map-data.js";
import type { Spot } from "./spots.js";
import type { Survey } from "./survey.js";

/** With the dots, the outlines and the tables, this keeps a page under 5 MB. */
const ADDRESS_BYTES = 1_800_000;
const LEGEND = { fine: "Point", coarse: "Coarse match", far: "Far from all others" };

export function mapSection({ spots, reader }: Survey, outliers: Map<Spot, number>): Html {
  const dots = dotsOf(spots.all(), outliers);
  const kinds = KINDS.filter((_, index) => dots.some((dot) => dot[2] === index));
  const notes = [
    reader.ownPoints && `The points are the input's own, from ${reader.ownPoints.join(" and ").slice(0, 200)}.`,
    spots.joinedKm && `Points within about ${length(spots.joinedKm)} share a dot.`,
    "Larger dots hold more rows.",
  ];
  return html`<section class="card map" id="map" aria-label="Map">
    <div class="view">
      <canvas tabindex="0" role="application"
        aria-label="Map of ${count(spots.rows, "point(s)")}. Arrow keys pan, plus and minus zoom, 0 shows all."></canvas>
      <div class="controls">
        <button data-key="+" aria-label="Zoom in">+</button>
        <button data-key="-" aria-label="Zoom out">−</button>
        <button data-key="0">All points</button>
        ${outliers.size > 0 && html`<button data-key="1">Main area</button>`}
      </div>
      <div class="scale"></div>
      <div class="tip" role="status" hidden></div>
      <noscript>The map needs JavaScript.</noscript>
    </div>
    <p class="legend">
      ${kinds.map((kind) => html`<span><i class="${kind}"></i>${LEGEND[kind]}</span>`)}
      <small>${notes.filter(Boolean).join(" ")}</small>
    </p>
    <script type="application/json" id="dots">${new Html(scriptJson(dots))}</script>
  </section>`;
}

function dotsOf(spots: Spot[], outliers: Map<Spot, number>): Dot[] {
  const degrees = (angle: number): number => Number(angle.toFixed(5));
  const dotOf = (spot: Spot): Dot => {
    const { first, rows, coarseRows } = spot;
    const kind = outliers.has(spot) ? "far" : 2 * coarseRows > rows ? "coarse" : "fine";
    return [degrees(first.lng), degrees(first.lat), KINDS.indexOf(kind), rows, first.line, first.address];
  };
  const dots = spots.map(dotOf).sort((a, b) => b[2] - a[2] || a[3] - b[3]);
  // The doubtful come first, and so keep their addresses.
  let bytes = 0;
  for (const dot of dots) {
    bytes += Buffer.byteLength(scriptJson(dot[5]));
    if (bytes > ADDRESS_BYTES) dot.pop();
  }
  return dots;
}
