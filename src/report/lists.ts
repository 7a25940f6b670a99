// The sections that list the unmatched rows, the errors, and the rows that need a review.
import { count, groupDigits } from "../util/numbers.js";
import { formatDistance } from "./format.js";
import { type Content, type Html, html } from "./html.js";
import type { Outliers } from "./outliers.js";
import type { Sample } from "./result.js";
import { MAX_ADDRESSES, MIN_ADDRESSES } from "./shared-points.js";
import { MAX_LISTED_ROWS, type ReportStats } from "./stats.js";

export function unmatchedSection({ unmatched, statuses }: ReportStats): Content {
  const lines = unmatched.map(({ line, address, provider }) => [
    groupDigits(line),
    withDetail(address, false),
    provider,
  ]);
  const about = `${count(statuses.rowsOf("no_match"), "row(s)")}. Correct them, or choose another provider, and run again with --update.`;
  const card = list("unmatched", "Nothing was found for these", about, ["Address", "Provider"], lines);
  return card && html`<section><h2>Unmatched rows</h2>${card}</section>`;
}

export function errorSection({ errors }: ReportStats): Content {
  const groups = errors.ranked();
  const lines = groups.map(({ cause, message, varies, line, address, rows }) => [
    groupDigits(line),
    withDetail(varies ? cause : message, varies ? message : address),
    groupDigits(rows),
  ]);
  const about = `${errors.hasEvicted ? "Over " : ""}${count(groups.length, "cause(s)")}, each with its first row.`;
  const card = list("errors", "The commonest errors", about, ["Error", "Rows"], lines);
  return card && html`<section><h2>Errors</h2>${card}</section>`;
}

export function reviewSection(stats: ReportStats, outliers: Outliers): Content {
  if (stats.clusters.rows === 0) return false;
  const sharedPoints = stats.sharedPoints.suspicious();
  const cards = [
    list(
      "far",
      "Far from all others",
      `${count(outliers.size, "point(s)")}. Look for a namesake in another region.`,
      ["Address", "Distance"],
      [...outliers].map(([{ first, rows }, km]) => [
        mapButton(first),
        withDetail(first.address, rows > 1 && `and ${count(rows - 1, "more row(s)")}`),
        formatDistance(km),
      ]),
    ),
    list(
      "stacks",
      "Many addresses on one point",
      `${stats.sharedPoints.hasEvicted ? "At least " : ""}${count(sharedPoints.length, "point(s)")} with ${MIN_ADDRESSES} or more ` +
        "different addresses. The provider may have fallen back on a centre.",
      ["First address", "Addresses"],
      sharedPoints.map((shared) => [
        mapButton(shared.first),
        withMatch(shared),
        `${shared.addresses.length}${shared.addresses.length === MAX_ADDRESSES ? "+" : ""}`,
      ]),
    ),
    list(
      "coarse",
      "Coarse matches",
      `${count(stats.coarseRows, "row(s)")} placed no closer than a postcode, or imprecise; coarsest first.`,
      ["Address", "Precision"],
      stats.coarsestFirst().map((match) => [mapButton(match.first), withMatch(match), match.precision]),
    ),
  ];
  const remarks = [
    !cards.some(Boolean) && "No row stands out.",
    stats.centredRows > 0 &&
      `The provider of ${count(stats.centredRows, "row(s)")} knows nothing finer than a town or a postcode, so such a centre is not listed as a coarse match or a shared point.`,
  ].filter(Boolean);
  const content = [cards, remarks.length > 0 && html`<div class="card"><p>${remarks.join(" ")}</p></div>`];
  return html`<section><h2>Worth a second look</h2>${content}</section>`;
}

function list(id: string, title: string, about: string, headings: string[], lines: Content[][]): Html | false {
  if (lines.length === 0) return false;
  const shown = lines.slice(0, MAX_LISTED_ROWS);
  return html`<div class="card">
    <h3>${title}</h3>
    <p>${about}${shown.length === MAX_LISTED_ROWS && ` The first ${MAX_LISTED_ROWS} are listed.`}</p>
    <table class="list" id="${id}">
      <thead><tr>${["Line", ...headings].map((heading) => html`<th>${heading}</th>`)}</tr></thead>
      <tbody>${shown.map((cells) => html`<tr>${cells.map((cell) => html`<td>${cell}</td>`)}</tr>`)}</tbody>
    </table>
  </div>`;
}

function mapButton({ line, lat, lng }: Sample): Html {
  return html`<button data-lat="${lat}" data-lng="${lng}" title="Show on the map">${groupDigits(line)}</button>`;
}

function withMatch({ first: { address }, formatted }: { first: Sample; formatted: string }): Html {
  return withDetail(address, formatted !== "" && formatted !== address && `Matched to ${formatted}`);
}

function withDetail(text: string, detail: string | false): Html {
  return html`<bdi>${text}</bdi>${detail && html`<small>${detail}</small>`}`;
}
