// The services on loopback. They record each answer that they give, since each one is paid for.
import { serve } from "../../support/server.js";
import { DIALECTS, queryIn } from "./dialects.js";
import { fateOf } from "./sheet.js";

const FAULT = { status: 500, body: { message: "something broke" } };

/**
 * Each run has a path of requests of its own, in `visit`. Its `meet(call)` sees each call first, and may hold it up, or
 * turn it away with "spent", "refused", "fault" or "dropped". Its `answered(call)` is told when the reply has left.
 */
export async function openWorld(t, job) {
  const world = { visit: undefined };
  const visits = new WeakMap();
  const server = await serve(t, (request) => (response) => respond(request, response, visits.get(response.socket)));
  // A request that a killed process left behind must not count for the next run.
  server.server.on("connection", (socket) => visits.set(socket, world.visit));

  async function respond(request, response, visit) {
    const service = request.path.split("/")[1];
    const dialect = DIALECTS[service];
    const { texts, token } = dialect.read(request);
    const items = texts.map((text) => ({ service, text, query: queryIn(text), fate: fateOf(job, queryIn(text)) }));
    const call = { service, items, number: ++visit.calls };
    const trouble = token === visit.token ? await visit.meet?.(call) : "dropped";
    if (trouble === "dropped") return response.destroy();
    if (trouble) visit.troubles.add(trouble);
    else visit.paid.push(...items);
    const turnedAway = trouble === "fault" ? FAULT : trouble && dialect[trouble](token);
    const { status = 200, body } = turnedAway || dialect.answer(items, token, request);
    response.writeHead(status, { "content-type": "application/json" });
    response.end(JSON.stringify(body), () => visit.answered?.(call));
  }

  return Object.assign(world, { url: server.url });
}
