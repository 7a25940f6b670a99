import assert from "node:assert/strict";
import { test } from "node:test";
import { api, ids, pick } from "../enrich/api.js";
import { assertAnswered, assertEnds } from "../support/assertions.js";
import { ABC } from "../support/cli.js";
import { google, serve } from "../support/server.js";
import { run } from "../support/warm.js";

const SOON = ["--give-up-after", "300ms"];
const withLogin = (url) => url.replace("//", "//me:p%40ss+w0rd%@");
const TOKEN = btoa("me:p@ss+w0rd%");

test("plain HTTP goes to the proxy in absolute form, with the proxy's login and without CONNECT", async (t) => {
  const [server, proxy] = [await api(t), await api(t)];
  const flags = ["--body", "id={id}", "--select", "seen=headers"];
  const result = await server.enrich("/a?id={id}", flags, ids(1), { HTTP_PROXY: withLogin(proxy.url) });
  assertEnds(result, 0);
  assert.deepEqual(pick(proxy.requests, "method", "target", "body"), [["POST", `${server.url}/a?id=1`, "id=1"]]);
  const { headers } = proxy.requests[0];
  assert.deepEqual([headers.host, headers["proxy-authorization"]], [new URL(server.url).host, `Basic ${TOKEN}`]);
  assert.ok(!result.stdout.includes(TOKEN));
  assert.equal(server.requests.length, 0);
});

test("a host in NO_PROXY is reached directly, and never sees the proxy's login", async (t) => {
  const [server, proxy] = [await google(t), await google(t)];
  const { port } = new URL(server.url);
  const direct = ["127.0.0.1", "*", `localhost, 127.0.0.1:${port}`, ".0.0.1", "*.0.1"];
  for (const NO_PROXY of [...direct, "", "127.0.0.1:1", "27.0.0.1"]) {
    const env = { http_proxy: withLogin(proxy.url).replace("http://", ""), NO_PROXY };
    assertAnswered((await run(server.args, { input: ABC, env })).rows, 3);
    assert.equal((direct.includes(NO_PROXY) ? proxy : server).requests.length, 0, NO_PROXY);
    assert.ok(server.requests.every(({ headers }) => !headers["proxy-authorization"]));
    for (const { requests } of [server, proxy]) requests.length = 0;
  }
});

test("a redirect from the proxy to a host in NO_PROXY leaves the proxy's login behind", async (t) => {
  const [first, second] = [await api(t), await api(t)];
  const proxy = await serve(t, () => ({ status: 307, headers: { location: second.url } }));
  const env = { HTTP_PROXY: withLogin(proxy.url), NO_PROXY: new URL(second.url).host };
  assertEnds(await first.enrich("/{id}", [], ids(1), env), 0);
  assert.equal(second.requests[0].headers["proxy-authorization"], undefined);
});

for (const [name, reply, message] of [
  ["wants a login", { status: 407 }, /407: it wants a login, as in HTTP_PROXY=/],
  ["denies the host", { status: 403, headers: { "x-squid-error": "ERR_ACCESS_DENIED 0" } }, /403: ERR_ACCESS_DENIED/],
  ["cannot find the host", { status: 502, headers: { "proxy-status": "p; error=dns_error" } }, /502: dns_error/],
]) {
  test(`a proxy that ${name} stops the run, and costs no POST its row`, async (t) => {
    const [server, proxy] = [await api(t), await serve(t, () => reply)];
    const result = await server.enrich("/", ["--body", "id={id}", ...SOON], ids(3), { HTTP_PROXY: proxy.url });
    assertEnds(result, 75, /the proxy answers/, message);
    assert.doesNotMatch(result.stdout, /,error,/);
  });
}

test("HTTPS asks for a tunnel, and a proxy that refuses it stops the run", async (t) => {
  const [server, proxy] = [await api(t), await api(t)];
  const asked = [];
  proxy.server.on("connect", ({ url, headers }, socket) => {
    asked.push([url, headers["proxy-authorization"]]);
    socket.on("error", () => {}).end("HTTP/1.1 403 Forbidden\r\n\r\n");
  });
  const args = ["enrich", "--url", `${server.url.replace("http", "https")}/{id}`, ...SOON];
  const env = { HTTP_PROXY: proxy.url.replace("//", "//me:p%40ss@") };
  assertEnds(await run(args, { input: ids(1), env }), 75, /Proxy response \(403\)/);
  assert.deepEqual(asked[0], [new URL(server.url).host, `Basic ${btoa("me:p@ss")}`]);
  assert.equal(proxy.requests.length, 0);
});

test("a proxy that is no URL is a mistake, and is not quoted", async (t) => {
  const { enrich } = await api(t);
  for (const HTTP_PROXY of ["http://me:s3cret@", "ftp://me:s3cret@127.0.0.1"]) {
    const result = await enrich("/{id}", [], ids(1), { HTTP_PROXY });
    assertEnds(result, 2, /HTTP_PROXY or HTTPS_PROXY is not a URL/);
    assert.doesNotMatch(result.stderr, /s3cret/);
  }
});
