// Draws one frame of the map.
import type { ZoomTransform } from "d3-zoom";
import { DOT_KINDS, type Dot } from "../map-data.js";
import type { World, XY } from "./world.js";

export interface Mark {
  dot: Dot;
  at: XY;
}

/** Outlines are accurate to a kilometre or two. At a higher zoom they would put a harbour town in the sea. */
const MAX_OUTLINE_ZOOM = 600;
/** A country's label must be below the buttons, and the country must cover this many square pixels. */
const MIN_LABEL_Y = 60;
const MIN_LABELLED_AREA = 5000;

export function paint(
  canvas: HTMLCanvasElement,
  view: ZoomTransform,
  world: World,
  marks: Mark[],
  selected?: Mark,
): void {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
  const context = canvas.getContext("2d") as CanvasRenderingContext2D;
  const style = getComputedStyle(canvas);
  const colour = (name: string): string => style.getPropertyValue(`--${name}`);
  const isInView = ([left, top]: XY, [right, bottom]: XY = [left, top]): boolean =>
    view.applyX(right) > -20 &&
    view.applyX(left) < width + 20 &&
    view.applyY(bottom) > -20 &&
    view.applyY(top) < height + 20;
  const circle = ({ at }: Mark, radius: number): void => {
    context.beginPath();
    context.arc(view.applyX(at[0]), view.applyY(at[1]), radius, 0, 2 * Math.PI);
  };

  const visible = marks.filter(({ at }) => isInView(at));

  context.scale(devicePixelRatio, devicePixelRatio);
  const outlined = view.k < MAX_OUTLINE_ZOOM;
  context.fillStyle = colour(outlined ? "sea" : "land");
  context.fillRect(0, 0, width, height);
  if (outlined) {
    const countries = world.countries.filter(({ box }) => isInView(...box));
    context.save();
    context.transform(view.k, 0, 0, view.k, view.x, view.y);
    [context.fillStyle, context.strokeStyle, context.lineWidth] = [colour("land"), colour("border"), 1 / view.k];
    for (const { outline } of countries) context.fill(outline);
    context.stroke(world.borders);
    context.restore();
    [context.fillStyle, context.font, context.textAlign] = [colour("place"), `11px ${style.fontFamily}`, "center"];
    for (const { name, centre, area } of countries) {
      const [[x, y], half] = [view.apply(centre), context.measureText(name).width / 2];
      const fits = area * view.k ** 2 > Math.max(MIN_LABELLED_AREA, 8 * half ** 2) && x > half && x < width - half;
      const covers = ({ at }: Mark): boolean =>
        Math.abs(view.applyX(at[0]) - x) < half && Math.abs(view.applyY(at[1]) - y + 4) < 8;
      if (fits && y > MIN_LABEL_Y && y < height && !visible.some(covers)) context.fillText(name, x, y);
    }
  }

  const smallest = visible.length > 10_000 ? 0.6 : visible.length > 1500 ? 1.6 : visible.length > 100 ? 2.4 : 4;
  const radiusOf = ({ dot }: Mark): number => smallest * Math.min(3.5, 1 + 0.6 * Math.log10(dot[3]));
  for (const [index, kind] of DOT_KINDS.entries()) {
    context.fillStyle = context.strokeStyle = colour(kind);
    [context.globalAlpha, context.lineWidth] = [kind === "far" ? 1 : 0.7, 1.5];
    for (const mark of visible.filter(({ dot }) => dot[2] === index)) {
      circle(mark, kind === "far" ? 3 : radiusOf(mark));
      context.fill();
      if (kind !== "far") continue;
      circle(mark, 7);
      context.stroke();
    }
  }
  if (!selected) return;
  context.strokeStyle = colour("ink");
  circle(selected, Math.max(10, radiusOf(selected) + 4));
  context.stroke();
}
