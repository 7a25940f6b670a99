// The sections that list errors and doubtful rows.
import { count } from "../util/numbers.js";
import { length, whole } from "./figures.js";
import { type Content, type Html, html } from "./html.js";
import type { Sample } from "./sample.js";
import type { Spot } from "./spots.js";
import { MANY_ADDRESSES, MOST_ADDRESSES } from "./stacks.js";
import { LISTED_ROWS, type Survey } from "./survey.js";

export function errorSection({ errors }: Survey): Content {
  const groups = errors.heaviestFirst();
  const lines = groups.map(({ cause, message, varies, line, address, rows }) => [
    whole(line),
    described(varies ? cause : message, varies ? message : address),
    whole(rows),
  ]);
  const about = `${errors.lossy ? "Over " : ""}${count(groups.length, "cause(s)")}, each with its first row.`;
  const card = list("errors", "The commonest errors", about, ["Error", "Rows"], lines);
  return card && html`<section><h2>Errors</h2>${card}</section>`;
}

export function doubtSection(survey: Survey, outliers: Map<Spot, number>): Content {
  if (survey.spots.rows === 0) return false;
  const stacks = survey.stacks.crowded();
  const cards = [
    list(
      "far",
      "Far from all others",
      `${count(outliers.size, "point(s)")}. Look for a namesake in another region.`,
      ["Address", "Distance"],
      [...outliers].map(([{ first, rows }, km]) => [
        locator(first),
        described(first.address, rows > 1 && `and ${count(rows - 1, "more row(s)")}`),
        length(km),
      ]),
    ),
    list(
      "stacks",
      "Many addresses on one point",
      `${survey.stacks.lossy ? "At least " : ""}${count(stacks.length, "point(s)")} with ${MANY_ADDRESSES} or more ` +
        "different addresses. The provider may have fallen back on a centre.",
      ["First address", "Addresses"],
      stacks.map(({ first, formatted, addresses }) => [
        locator(first),
        matched(first, formatted),
        `${addresses.length}${addresses.length === MOST_ADDRESSES ? "+" : ""}`,
      ]),
    ),
    list(
      "coarse",
      "Coarse matches",
      `${count(survey.coarseRows, "row(s)")} placed no closer than a postcode, or imprecise; coarsest first.`,
      ["Address", "Precision"],
      survey
        .coarsestFirst()
        .map(({ first, formatted, precision }) => [locator(first), matched(first, formatted), precision]),
    ),
  ];
  const content = cards.some(Boolean) ? cards : html`<div class="card"><p>No row stands out.</p></div>`;
  return html`<section><h2>Worth a second look</h2>${content}</section>`;
}

function list(id: string, title: string, about: string, headings: string[], lines: Content[][]): Html | false {
  if (lines.length === 0) return false;
  const shown = lines.slice(0, LISTED_ROWS);
  return html`<div class="card">
    <h3>${title}</h3>
    <p>${about}${shown.length === LISTED_ROWS && ` The first ${LISTED_ROWS} are listed.`}</p>
    <table class="list" id="${id}">
      <thead><tr>${["Line", ...headings].map((heading) => html`<th>${heading}</th>`)}</tr></thead>
      <tbody>${shown.map((cells) => html`<tr>${cells.map((cell) => html`<td>${cell}</td>`)}</tr>`)}</tbody>
    </table>
  </div>`;
}

function locator({ line, lat, lng }: Sample): Html {
  return html`<button data-lat="${lat}" data-lng="${lng}" title="Show on the map">${whole(line)}</button>`;
}

function matched({ address }: Sample, formatted: string): Html {
  return described(address, formatted !== "" && formatted !== address && `Matched to ${formatted}`);
}

function described(text: string, detail: string | false): Html {
  return html`<bdi>${text}</bdi>${detail && html`<small>${detail}</small>`}`;
}
