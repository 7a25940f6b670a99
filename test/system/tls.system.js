import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:https";
import { connect } from "node:net";
import { test } from "node:test";
import { assertEnds } from "../support/assertions.js";
import { folder } from "../support/cli.js";
import { serve } from "../support/server.js";

const place = folder();
const MAKE = "req -x509 -newkey rsa:2048 -nodes -days 2 -addext subjectAltName=IP:127.0.0.1";
for (const names of [
  "-subj /CN=authority -keyout authority.key -out authority.pem",
  "-subj /CN=server -keyout server.key -out server.pem -CA authority.pem -CAkey authority.key",
]) {
  execFileSync("openssl", `${MAKE} ${names}`.split(" "), { cwd: place.cwd, stdio: "ignore" });
}
const TRUST = { NODE_EXTRA_CA_CERTS: place.path("authority.pem") };

/** Answers each request with its target. */
async function serveTls(t, name = "server") {
  const files = { key: place.read(`${name}.key`), cert: place.read(`${name}.pem`) };
  const server = createServer(files, ({ url }, response) => response.end(JSON.stringify({ url })));
  await once(server.listen(0, "127.0.0.1"), "listening");
  t.after(() => server.close().closeAllConnections());
  return `https://127.0.0.1:${server.address().port}`;
}

const enrich = (url, env) =>
  place.run(["enrich", "--url", `${url}/{id}`, "--select", "url=url"], { input: "id\n1\n", env });

test("an untrusted certificate's message names NODE_EXTRA_CA_CERTS, which mends it", async (t) => {
  for (const name of ["authority", "server"]) {
    const url = await serveTls(t, name);
    assertEnds(await enrich(url), 75, /certificate.*NODE_EXTRA_CA_CERTS/);
    assertEnds(await enrich(url, TRUST), 0);
  }
});

test("HTTPS goes through the proxy's tunnel, where the certificate is checked too", async (t) => {
  const url = await serveTls(t);
  const proxy = await serve(t, () => ({ status: 405 }));
  proxy.server.on("connect", (_, socket) => {
    const upstream = connect(new URL(url).port, "127.0.0.1", () => {
      socket.write("HTTP/1.1 200 OK\r\n\r\n");
      socket.pipe(upstream).pipe(socket);
    });
    for (const end of [socket, upstream]) end.on("error", () => {});
  });
  assert.equal((await enrich(url, { ...TRUST, HTTPS_PROXY: proxy.url })).rows[0].url, "/1");
  assert.deepEqual([proxy.connections, proxy.requests.length], [1, 0]);
  assertEnds(await enrich(url, { HTTPS_PROXY: proxy.url }), 75, /NODE_EXTRA_CA_CERTS/);
});

test("an https:// proxy forwards plain HTTP, and its certificate need name only the proxy", async (t) => {
  const { url } = await serve(t, () => ({ status: 500 }));
  const named = url.replace("127.0.0.1", "localhost");
  const { rows } = await enrich(named, { ...TRUST, HTTP_PROXY: await serveTls(t) });
  assert.equal(rows[0].url, `${named}/1`);
});
