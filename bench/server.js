// A Google-like server in a process of its own, so that it costs a racer no time on its thread.
import { createServer } from "node:http";
import { admitter } from "../test/support/meters.js";
import { logNormal, seededRandom } from "../test/support/random.js";
import { match, THROTTLED } from "../test/support/server.js";

const { meter, quota, later = quota, windowMs = 1000, latency = 0, sigma = 0.3 } = JSON.parse(process.argv[2]);
const admit = meter ? admitter(meter, (ms) => ((ms < 5000 ? quota : later) * windowMs) / 1000, windowMs) : () => true;
const random = seededRandom(1);
const stats = { requests: 0, throttled: 0, busyMs: 0, heldMs: 0 };
const [BEFORE, AFTER] = JSON.stringify(match("\0").body).split('"\\u0000"');
const REFUSAL = JSON.stringify(THROTTLED.body);
let firstAt;

const server = createServer({ keepAliveTimeout: 60_000 }, (request, response) => {
  const at = performance.now();
  firstAt ??= at;
  const admitted = admit(at - firstAt);
  const address = new URLSearchParams(request.url.slice(request.url.indexOf("?"))).get("address");
  stats.requests++;
  if (!admitted) stats.throttled++;
  const reply = () => {
    response.setHeader("content-type", "application/json");
    response.end(admitted ? BEFORE + JSON.stringify(address) + AFTER : REFUSAL);
    stats.heldMs += performance.now() - at;
    stats.busyMs = performance.now() - firstAt;
  };
  if (latency > 0) setTimeout(reply, logNormal(random, latency, sigma));
  else reply();
});

server.listen(0, "127.0.0.1", () => process.send(`http://127.0.0.1:${server.address().port}`));
process.on("message", () => process.send(stats)).on("disconnect", () => process.exit());
