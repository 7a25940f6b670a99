// Draws one frame of the map.
import type { ZoomTransform } from "d3-zoom";
import { type Dot, KINDS } from "../map-data.js";
import type { Position, World } from "./world.js";

export interface Mark {
  dot: Dot;
  at: Position;
}

/** The outlines are true to a kilometre or two. Closer than this they would put a harbour town in the sea. */
const CLOSEST_OUTLINES = 600;
const BELOW_BUTTONS = 60;
const NAMED_SQUARE_PIXELS = 5000;

export function paint(
  canvas: HTMLCanvasElement,
  view: ZoomTransform,
  world: World,
  marks: Mark[],
  chosen?: Mark,
): void {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
  const pen = canvas.getContext("2d") as CanvasRenderingContext2D;
  const style = getComputedStyle(canvas);
  const colour = (name: string): string => style.getPropertyValue(`--${name}`);
  const inSight = ([left, top]: Position, [right, bottom]: Position = [left, top]): boolean =>
    view.applyX(right) > -20 &&
    view.applyX(left) < width + 20 &&
    view.applyY(bottom) > -20 &&
    view.applyY(top) < height + 20;
  const circle = ({ at }: Mark, radius: number): void => {
    pen.beginPath();
    pen.arc(view.applyX(at[0]), view.applyY(at[1]), radius, 0, 2 * Math.PI);
  };

  const visible = marks.filter(({ at }) => inSight(at));

  pen.scale(devicePixelRatio, devicePixelRatio);
  const outlined = view.k < CLOSEST_OUTLINES;
  pen.fillStyle = colour(outlined ? "sea" : "land");
  pen.fillRect(0, 0, width, height);
  if (outlined) {
    const countries = world.countries.filter(({ box }) => inSight(...box));
    pen.save();
    pen.transform(view.k, 0, 0, view.k, view.x, view.y);
    [pen.fillStyle, pen.strokeStyle, pen.lineWidth] = [colour("land"), colour("border"), 1 / view.k];
    for (const { outline } of countries) pen.fill(outline);
    pen.stroke(world.borders);
    pen.restore();
    [pen.fillStyle, pen.font, pen.textAlign] = [colour("place"), `11px ${style.fontFamily}`, "center"];
    for (const { name, centre, area } of countries) {
      const [[x, y], half] = [view.apply(centre), pen.measureText(name).width / 2];
      const fits = area * view.k ** 2 > Math.max(NAMED_SQUARE_PIXELS, 8 * half ** 2) && x > half && x < width - half;
      const covers = ({ at }: Mark): boolean =>
        Math.abs(view.applyX(at[0]) - x) < half && Math.abs(view.applyY(at[1]) - y + 4) < 8;
      if (fits && y > BELOW_BUTTONS && y < height && !visible.some(covers)) pen.fillText(name, x, y);
    }
  }

  const smallest = visible.length > 10_000 ? 0.6 : visible.length > 1500 ? 1.6 : visible.length > 100 ? 2.4 : 4;
  const radiusOf = ({ dot }: Mark): number => smallest * Math.min(3.5, 1 + 0.6 * Math.log10(dot[3]));
  for (const [index, kind] of KINDS.entries()) {
    pen.fillStyle = pen.strokeStyle = colour(kind);
    [pen.globalAlpha, pen.lineWidth] = [kind === "far" ? 1 : 0.7, 1.5];
    for (const mark of visible.filter(({ dot }) => dot[2] === index)) {
      circle(mark, kind === "far" ? 3 : radiusOf(mark));
      pen.fill();
      if (kind !== "far") continue;
      circle(mark, 7);
      pen.stroke();
    }
  }
  if (!chosen) return;
  pen.strokeStyle = colour("ink");
  circle(chosen, Math.max(10, radiusOf(chosen) + 4));
  pen.stroke();
}
