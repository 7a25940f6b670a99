// The sections on matches and timing. Bars are SVG, since the page's policy allows no style attribute.

import { STATUSES } from "../table/row.js";
import { formatDuration } from "../util/duration.js";
import { count } from "../util/numbers.js";
import { percent, whole } from "./figures.js";
import { type Content, type Html, html } from "./html.js";
import type { Spread } from "./spread.js";
import type { Breakdown, Group, Survey } from "./survey.js";

const PERCENTILES = { Median: 50, "95%": 95, "99%": 99, Longest: 100 };
const MOST_TICKS = 7;

export function matchSection({ rows, statuses, precisions, providers }: Survey): Content {
  const ofAll = (group: Group): string => percent(group.rows, rows);
  const matched = ({ rows, byStatus }: Group): string => percent(byStatus.get("ok") ?? 0, rows);
  return cards("Matches", [
    breakdown("Status", statuses, "Share", ofAll),
    breakdown("Precision", precisions, "Share", ofAll),
    statuses.groups().length > 0
      ? breakdown("Provider", providers, "Matched", matched)
      : breakdown("Provider", providers, "Share", ofAll),
  ]);
}

export function timingSection({ time, wait }: Survey): Content {
  return cards("Timing", [
    histogram("time_ms", "Time to an answer", time),
    histogram("wait_ms", "Waiting in backoff and pacing", wait),
  ]);
}

function cards(title: string, contents: (Html | false)[]): Content {
  return contents.some(Boolean) && html`<section><h2>${title}</h2><div class="cards">${contents}</div></section>`;
}

function breakdown(title: string, field: Breakdown, rateTitle: string, rate: (group: Group) => string): Html | false {
  const groups = field.groups();
  const most = Math.max(...groups.map(({ rows }) => rows));
  const line = (group: Group): Html =>
    html`<tr><th scope="row">${group.name}${bar(group, most)}</th><td>${whole(group.rows)}</td><td>${rate(group)}</td></tr>`;
  return (
    groups.length > 0 &&
    html`<div class="card"><table class="breakdown" id="${title.toLowerCase()}">
      <thead><tr><th>${title}</th><th>Rows</th><th>${rateTitle}</th></tr></thead>
      <tbody>${groups.map(line)}</tbody>
    </table></div>`
  );
}

function bar({ byStatus }: Group, most: number): Html {
  let end = 0;
  const parts = [...STATUSES, ""].map((status) => {
    const rows = byStatus.get(status);
    if (!rows) return false;
    const [x, width] = [end, Math.max(1, (100 * rows) / most)];
    end += width;
    return html`<rect class="${status}" x="${x.toFixed(1)}%" width="${width.toFixed(1)}%" height="100%"/>`;
  });
  return html`<svg aria-hidden="true">${parts}</svg>`;
}

function histogram(field: string, title: string, spread: Spread): Html | false {
  if (spread.rows === 0) return false;
  const bins = spread.bins();
  const most = Math.max(...bins.map(({ rows }) => rows));
  const width = 100 / Math.max(bins.length, MOST_TICKS);
  const tickEvery = Math.ceil(bins.length / MOST_TICKS);
  const columns = bins.map(({ fromMs, rows }, index) => {
    const [x, height] = [(index * width).toFixed(1), rows && Math.max(1.5, (90 * rows) / most)];
    const hasTick = index % tickEvery === 0 && index * width < 90;
    return html`<rect x="${x}%" width="${(width - 0.8).toFixed(1)}%" y="${(90 - height).toFixed(1)}" height="${height.toFixed(1)}">
        <title>${count(rows, "row(s)")} from ${formatDuration(fromMs)}</title>
      </rect>${hasTick && html`<text x="${x}%" y="106">${formatDuration(fromMs)}</text>`}`;
  });
  const figures = Object.entries(PERCENTILES).map(
    ([name, rank]) => html`<div><dt>${name}</dt><dd>${formatDuration(spread.percentile(rank))}</dd></div>`,
  );
  return html`<div class="card spread" id="${field}">
    <h3>${title}</h3>
    <p><code>${field}</code> of the ${count(spread.rows, "row(s)")} that made requests</p>
    <svg role="img" aria-label="Histogram of ${field}">${columns}</svg>
    <dl>${figures}</dl>
  </div>`;
}
