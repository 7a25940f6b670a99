// The sections on matches and timing. Bars are SVG, because the Content Security Policy forbids style attributes.

import { STATUSES } from "../table/row.js";
import { formatDuration } from "../util/duration.js";
import { count, groupDigits } from "../util/numbers.js";
import { formatPercent } from "./format.js";
import { type Content, figure, type Html, html } from "./html.js";
import type { Breakdown, Category, ReportStats } from "./stats.js";
import type { Timings } from "./timings.js";

const PERCENTILES = { Median: 50, "95%": 95, "99%": 99, Longest: 100 };
const MAX_TICKS = 7;

export function matchSection({ rows, statuses, precisions, providers }: ReportStats): Content {
  const share = (category: Category): string => formatPercent(category.rows, rows);
  const matchRate = ({ rows, byStatus }: Category): string => formatPercent(byStatus.get("ok") ?? 0, rows);
  const hasStatuses = statuses.categories().length > 0;
  return cards("Matches", [
    breakdown("Status", statuses, "Share", share),
    breakdown("Precision", precisions, "Share", share),
    breakdown("Provider", providers, hasStatuses ? "Matched" : "Share", hasStatuses ? matchRate : share),
  ]);
}

export function timingSection({ time, wait }: ReportStats): Content {
  return cards("Timing", [
    histogram("time_ms", "Time to an answer", time),
    histogram("wait_ms", "Waiting in backoff and pacing", wait),
  ]);
}

function cards(title: string, contents: (Html | false)[]): Content {
  return contents.some(Boolean) && html`<section><h2>${title}</h2><div class="cards">${contents}</div></section>`;
}

function breakdown(title: string, field: Breakdown, rateTitle: string, rate: (of: Category) => string): Html | false {
  const categories = field.categories();
  if (categories.length === 0) return false;
  const max = Math.max(...categories.map(({ rows }) => rows));
  const line = (category: Category): Html =>
    html`<tr><th scope="row">${category.name}${bar(category, max)}</th><td>${groupDigits(category.rows)}</td><td>${rate(category)}</td></tr>`;
  return html`<div class="card"><table class="breakdown" id="${title.toLowerCase()}">
      <thead><tr><th>${title}</th><th>Rows</th><th>${rateTitle}</th></tr></thead>
      <tbody>${categories.map(line)}</tbody>
    </table></div>`;
}

function bar({ byStatus }: Category, max: number): Html {
  let end = 0;
  const parts = [...STATUSES, ""].map((status) => {
    const rows = byStatus.get(status);
    if (!rows) return false;
    const [x, width] = [end, Math.max(1, (100 * rows) / max)];
    end += width;
    return html`<rect class="${status}" x="${x.toFixed(1)}%" width="${width.toFixed(1)}%" height="100%"/>`;
  });
  return html`<svg aria-hidden="true">${parts}</svg>`;
}

function histogram(field: string, title: string, timings: Timings): Html | false {
  if (timings.total === 0) return false;
  const bins = timings.bins();
  const max = Math.max(...bins.map(({ rows }) => rows));
  const width = 100 / Math.max(bins.length, MAX_TICKS);
  const tickEvery = Math.ceil(bins.length / MAX_TICKS);
  const columns = bins.map(({ fromMs, rows }, index) => {
    const [x, height] = [(index * width).toFixed(1), rows && Math.max(1.5, (90 * rows) / max)];
    const hasTick = index % tickEvery === 0 && index * width < 90;
    return html`<rect x="${x}%" width="${(width - 0.8).toFixed(1)}%" y="${(90 - height).toFixed(1)}" height="${height.toFixed(1)}">
        <title>${count(rows, "row(s)")} from ${formatDuration(fromMs)}</title>
      </rect>${hasTick && html`<text x="${x}%" y="106">${formatDuration(fromMs)}</text>`}`;
  });
  const figures = Object.entries(PERCENTILES).map(([name, at]) => figure(name, formatDuration(timings.percentile(at))));
  return html`<div class="card spread" id="${field}">
    <h3>${title}</h3>
    <p><code>${field}</code> of the ${count(timings.total, "row(s)")} that made requests</p>
    <svg role="img" aria-label="Histogram of ${field}">${columns}</svg>
    <dl>${figures}</dl>
  </div>`;
}
