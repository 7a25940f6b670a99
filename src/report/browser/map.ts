// The map's behaviour: zooming, panning, and showing a dot's row.
import { pointer, select } from "d3-selection";
import { zoom, zoomIdentity, zoomTransform } from "d3-zoom";
import { groupDigits } from "../../util/numbers.js";
import { formatDistance } from "../format.js";
import { DOT_KINDS, type Dot } from "../map-data.js";
import { type Mark, paint } from "./paint.js";
import { projectWorld, SIDE, type XY } from "./world.js";

const ZOOM = { min: 0.25, max: 60_000, onOnePoint: 40, onOneRow: 24 };
/** In pixels. The top margin keeps dots from starting under the buttons. */
const MARGIN = { side: 20, top: 54 };
const PAN_PIXELS = 80;
const MAX_HOVER_PIXELS = 18;
const MAX_SCALE_PIXELS = 100;

const find = <Found extends HTMLElement>(selector: string): Found => document.querySelector(selector) as Found;
const [canvas, scale, tip] = [find<HTMLCanvasElement>("#map canvas"), find("#map .scale"), find("#map .tip")];
const dots: Dot[] = JSON.parse(find("#dots").textContent ?? "");
const world = projectWorld(dots);
const marks = dots.map((dot): Mark => ({ dot, at: world.project(dot[0], dot[1]) }));
const surface = select(canvas);
const zoomer = zoom<HTMLCanvasElement, unknown>()
  .scaleExtent([ZOOM.min, ZOOM.max])
  .translateExtent([
    [-SIDE / 8, 0],
    [SIDE + SIDE / 8, SIDE],
  ])
  .on("zoom", () => selectMark(undefined));
let selected: Mark | undefined;
let frame = 0;

function redraw(): void {
  cancelAnimationFrame(frame);
  frame = requestAnimationFrame(() => {
    const view = zoomTransform(canvas);
    paint(canvas, view, world, marks, selected);
    const kmPerPixel = world.kmAt(view.invertY(canvas.clientHeight / 2)) / view.k;
    const max = kmPerPixel * MAX_SCALE_PIXELS;
    const power = 10 ** Math.floor(Math.log10(max));
    const km = power * ([5, 2].find((step) => step * power <= max) ?? 1);
    scale.textContent = formatDistance(km);
    scale.style.width = `${km / kmPerPixel}px`;
  });
}

function selectMark(mark: Mark | undefined): void {
  selected = mark;
  tip.hidden = !mark;
  if (mark) {
    const [lng, lat, , rows, line, address] = mark.dot;
    const more = rows > 1 ? ` and ${groupDigits(rows - 1)} more` : "";
    tip.textContent = [address, `Line ${groupDigits(line)}${more} · ${lat}, ${lng}`].filter(Boolean).join("\n");
  }
  redraw();
}

function nearest([x, y]: XY, maxGap = Number.POSITIVE_INFINITY): Mark | undefined {
  let [best, min]: [Mark | undefined, number] = [undefined, maxGap];
  for (const mark of marks) {
    const gap = Math.hypot(mark.at[0] - x, mark.at[1] - y);
    if (gap < min) [best, min] = [mark, gap];
  }
  return best;
}

function centre([x, y]: XY, k: number): void {
  const middle = zoomIdentity.translate(canvas.clientWidth / 2, canvas.clientHeight / 2);
  zoomer.transform(surface, middle.scale(k).translate(-x, -y));
}

function fit(some: Mark[]): void {
  const along = (axis: 0 | 1, pixels: number): { middle: number; k: number } => {
    const sorted = Float64Array.from(some, ({ at }) => at[axis]).sort();
    const [low = 0, high = 0] = [sorted[0], sorted.at(-1)];
    return { middle: (low + high) / 2, k: pixels / (high - low) };
  };
  const [x, y] = [along(0, canvas.clientWidth - 2 * MARGIN.side), along(1, canvas.clientHeight - 2 * MARGIN.top)];
  const k = Math.min(x.k, y.k);
  centre([x.middle, y.middle], Number.isFinite(k) ? Math.min(k, ZOOM.max) : ZOOM.onOnePoint);
}

function pan(right: number, down: number): void {
  const step = PAN_PIXELS / zoomTransform(canvas).k;
  zoomer.translateBy(surface, -right * step, -down * step);
}

const KEYS: Record<string, () => void> = {
  "+": () => zoomer.scaleBy(surface, 2),
  "=": () => zoomer.scaleBy(surface, 2),
  "-": () => zoomer.scaleBy(surface, 0.5),
  0: () => fit(marks),
  1: () => fit(marks.filter(({ dot }) => DOT_KINDS[dot[2]] !== "far")),
  ArrowLeft: () => pan(-1, 0),
  ArrowRight: () => pan(1, 0),
  ArrowUp: () => pan(0, -1),
  ArrowDown: () => pan(0, 1),
};

surface.call(zoomer).on("mousemove click", (event: MouseEvent) => {
  const view = zoomTransform(canvas);
  const mark = nearest(view.invert(pointer(event)), MAX_HOVER_PIXELS / view.k);
  if (mark !== selected) selectMark(mark);
});

find("#map").addEventListener("keydown", (event) => {
  const act = KEYS[event.key];
  if (!act || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  act();
});

document.addEventListener("click", ({ target }) => {
  const { key = "", lat, lng } = target instanceof HTMLElement ? target.dataset : {};
  KEYS[key]?.();
  if (lat === undefined) return;
  const at = world.project(Number(lng), Number(lat));
  centre(at, ZOOM.onOneRow);
  selectMark(nearest(at));
  canvas.focus({ preventScroll: true });
  canvas.scrollIntoView({ block: "center" });
});

// Resizing keeps the centre of the view.
let size: XY = [canvas.clientWidth, canvas.clientHeight];
new ResizeObserver(() => {
  const view = zoomTransform(canvas);
  centre(view.invert([size[0] / 2, size[1] / 2]), view.k);
  size = [canvas.clientWidth, canvas.clientHeight];
}).observe(canvas);
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", redraw);
fit(marks);
