// The map's section. The script in browser/ draws it.
import { count } from "../util/numbers.js";
import type { Cluster } from "./clusters.js";
import { formatDistance } from "./format.js";
import { Html, html, scriptJson } from "./html.js";
import { DOT_KINDS, type Dot } from "./map-data.js";
import type { Outliers } from "./outliers.js";
import type { ReportStats } from "./stats.js";

/** With the dots, the outlines and the tables, this keeps a page under 5 MB. */
const MAX_ADDRESS_BYTES = 1_800_000;
const LEGEND = { fine: "Point", coarse: "Coarse match", far: "Far from all others" };

export function mapSection({ clusters, reader }: ReportStats, outliers: Outliers): Html {
  const dots = dotsOf(clusters.all(), outliers);
  const kinds = DOT_KINDS.filter((_, index) => dots.some((dot) => dot[2] === index));
  const notes = [
    reader.pointColumns && `The points are the input's own, from ${reader.pointColumns.join(" and ").slice(0, 200)}.`,
    clusters.cellKm && `Points within about ${formatDistance(clusters.cellKm)} share a dot.`,
    "Larger dots hold more rows.",
  ];
  return html`<section class="card map" id="map" aria-label="Map">
    <div class="view">
      <canvas tabindex="0" role="application"
        aria-label="Map of ${count(clusters.rows, "point(s)")}. Arrow keys pan, plus and minus zoom, 0 shows all."></canvas>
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

function dotsOf(clusters: Cluster[], outliers: Outliers): Dot[] {
  const degrees = (angle: number): number => Number(angle.toFixed(5));
  const dotOf = (cluster: Cluster): Dot => {
    const { first, rows, coarseRows } = cluster;
    const kind = outliers.has(cluster) ? "far" : 2 * coarseRows > rows ? "coarse" : "fine";
    return [degrees(first.lng), degrees(first.lat), DOT_KINDS.indexOf(kind), rows, first.line, first.address];
  };
  const dots = clusters.map(dotOf).sort((a, b) => b[2] - a[2] || a[3] - b[3]);
  // Outliers and coarse matches are sorted first, so they keep their addresses.
  let bytes = 0;
  for (const dot of dots) {
    bytes += Buffer.byteLength(scriptJson(dot[5]));
    if (bytes > MAX_ADDRESS_BYTES) dot.pop();
  }
  return dots;
}
