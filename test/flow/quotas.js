// Quotas of the shapes that services set, each with the least speed and the most refusals that we accept on average.
// `quotas` and the other settings are those of ../support/virtual-run.js.
const quota = (rows, quotas, speed, refused, settings) => ({ rows, quotas, speed, refused, ...settings });
const NEARBY = { latency: 22, trip: 1 };
/** Refusals take as long as answers, and windows begin with the first request, as in `bench/`. */
const BENCH = { latency: 50, trip: 1, refusalMs: 50, phase: 0 };

export const QUOTAS = {
  "2400/min": quota(14_000, [["fixed", 2400, 60]], 0.97, 0.01, { latency: 300, trip: 80 }),
  "60/min": quota(800, [["fixed", 60, 60]], 0.97, 0.06),
  "120/min, sliding": quota(1200, [["sliding", 120, 60]], 0.97, 0.04),
  "300/min, bucket": quota(4000, [["bucket", 300, 60]], 0.97, 0.04),
  "600/min, weighted": quota(4500, [["weighted", 600, 60]], 0.9, 0.03, { countsRefused: true }),
  "200/20s": quota(3000, [["fixed", 200, 20]], 0.97, 0.025),
  "40/3s": quota(3000, [["fixed", 40, 3]], 0.97, 0.025),
  "2/s, sliding": quota(1000, [["sliding", 2, 1]], 0.95, 0.025, { latency: 250 }),
  "3/s, bucket": quota(1000, [["bucket", 3, 1]], 0.97, 0.04),
  "20/s, slow refusals": quota(3000, [["fixed", 20, 1]], 0.88, 0.035, { latency: 600, refusalMs: 570 }),
  "20/s, refusals count": quota(3000, [["sliding", 20, 1]], 0.86, 0.025, { countsRefused: true }),
  "200/s": quota(4000, [["fixed", 200, 1]], 0.97, 0.02, BENCH),
  "200/s, bucket": quota(4000, [["bucket", 200, 1]], 0.97, 0.02, BENCH),
  "200/s, sliding": quota(4000, [["sliding", 200, 1]], 0.97, 0.02, BENCH),
  "100/s rises to 400/s": quota(6000, [["bucket", 100, 1, { later: [5, 400] }]], 0.96, 0.02, BENCH),
  "10/s, no burst": quota(1800, [["bucket", 10, 1, { burst: 1 }]], 0.82, 0.025),
  "100/s, no burst": quota(1500, [["bucket", 100, 1, { burst: 1 }]], 0.79, 0.025, NEARBY),
  "10/s and 300/min": quota(
    2500,
    [
      ["fixed", 10, 1],
      ["fixed", 300, 60],
    ],
    0.96,
    0.025,
  ),
  "100/s falls to 25/s": quota(4500, [["fixed", 100, 1, { later: [15, 25] }]], 0.92, 0.03),
  "25/s rises to 100/s": quota(7000, [["sliding", 25, 1, { later: [25, 100] }]], 0.91, 0.02),
  "40/s, a rival takes 15": quota(4000, [["fixed", 40, 1]], 0.87, 0.045, { rival: 15 }),
  "50/s, a rival takes 20": quota(4000, [["bucket", 50, 1]], 0.95, 0.05, { rival: 20 }),
  "50/s, Retry-After": quota(4500, [["sliding", 50, 1]], 0.94, 0.005, { says: "Retry-After" }),
  "100/s, burst 10, Retry-After": quota(3000, [["bucket", 100, 1, { burst: 10 }]], 0.7, 0.01, { says: 1, ...NEARBY }),
  "600/min, Retry-After": quota(4500, [["sliding", 600, 60]], 0.96, 0.01, { says: "Retry-After" }),
  "25/s, Retry-After always 5": quota(4500, [["bucket", 25, 1]], 0.87, 0.01, { says: 5 }),
  "500/min, Retry-After always 60": quota(4000, [["fixed", 500, 60]], 0.85, 0.01, { says: 60 }),
  "20/s, headers": quota(3000, [["fixed", 20, 1]], 0.97, 0.005, { says: "headers" }),
  "100/s, headers": quota(1500, [["restarting", 100, 1]], 0.95, 0.005, { says: "headers with a date", ...NEARBY }),
  "300/min, sliding, headers": quota(3000, [["sliding", 300, 60]], 0.98, 0.005, { says: "headers" }),
  "600/min, weighted, headers": quota(5000, [["weighted", 600, 60]], 0.95, 0.03, { says: "headers" }),
  "1 at a time": quota(1000, [], 0.82, 0.05, { atOnce: 1, latency: 300 }),
  "5 at a time, nearby": quota(2500, [], 0.92, 0.03, { atOnce: 5, latency: 50, trip: 1 }),
  "8 at a time": quota(4500, [], 0.79, 0.06, { atOnce: 8 }),
  "6 at a time and 20/s": quota(3000, [["fixed", 20, 1]], 0.96, 0.025, { atOnce: 6 }),
  "an outage": quota(8000, [], 0.9, 0.01, { outage: [5, 35], isBare: true }),
  "an outage at the start": quota(8000, [], 0.8, 0.01, { outage: [0, 20], isBare: true }),
  "300/min, 503": quota(3000, [["fixed", 300, 60]], 0.95, 0.04, { isBare: true }),
  "100/10s, weighted, 403": quota(3000, [["weighted", 100, 10]], 0.78, 0.045, { isBare: true, countsRefused: true }),
  "2% refused at random": quota(7000, [], 0.88, 0.025, { noise: 0.02 }),
  "20% refused at random": quota(7000, [], 0.75, 0.21, { noise: 0.2 }),
  "50% refused at random": quota(4000, [], 0.25, 0.51, { noise: 0.5 }),
};
