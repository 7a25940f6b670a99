// Real rate limiters on loopback, each in front of a server: nginx, HAProxy and express-rate-limit.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, openSync } from "node:fs";
import { connect } from "node:net";
import { fileURLToPath } from "node:url";
import { folder, sleep } from "./cli.js";
import { deadUrl } from "./server.js";

export const RATE = 100;
const AT_ONCE = 5;

const nginx = (rule, status) => (port, backend, place) => {
  const temp = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((name) => `${name}_temp_path ${name};`);
  place.write(
    "nginx.conf",
    `daemon off; master_process off; pid nginx.pid; events {}
    http {
      ${temp.join(" ")}
      log_format times "$msec $status"; access_log log times;
      keepalive_requests 1000000;
      limit_req_zone $binary_remote_addr zone=rate:1m rate=${RATE}r/s;
      limit_conn_zone $binary_remote_addr zone=connections:1m;
      limit_req_status ${status}; limit_conn_status ${status};
      upstream backend { server ${backend}; keepalive 64; }
      server {
        listen 127.0.0.1:${port};
        location / { ${rule}; proxy_pass http://backend; proxy_http_version 1.1; proxy_set_header Connection ""; }
      }
    }`,
  );
  return ["nginx", "-p", place.cwd, "-c", "nginx.conf", "-e", "errors"];
};

const haproxy = (status) => (port, backend, place) => {
  const lines = [
    "global",
    "log stdout format raw local0",
    "listen limited",
    "mode http",
    "log global",
    'log-format "%Ts.%ms %ST"',
    ...["connect", "client", "server"].map((name) => `timeout ${name} 60s`),
    `bind 127.0.0.1:${port}`,
    "stick-table type ip size 10 expire 30s store http_req_rate(1s)",
    "http-request track-sc0 src",
    `http-request deny deny_status ${status} if { sc_http_req_rate(0) gt ${RATE} }`,
    `server backend ${backend}`,
  ];
  place.write("haproxy.cfg", `${lines.join("\n")}\n`);
  return ["haproxy", "-db", "-f", "haproxy.cfg"];
};

const express = (port, backend) => [
  process.execPath,
  fileURLToPath(new URL("express-limiter.js", import.meta.url)),
  port,
  backend,
  RATE,
];

const NGINX_RULES = {
  "no burst": { rule: "limit_req zone=rate" },
  "burst 20": { rule: "limit_req zone=rate burst=20 nodelay" },
  [`${AT_ONCE} at a time`]: { rule: `limit_conn connections ${AT_ONCE}`, atOnce: AT_ONCE },
};

/** Each allows `RATE` requests a second, or else `atOnce` at a time. */
export const LIMITERS = [
  ...Object.entries(NGINX_RULES).flatMap(([name, { rule, atOnce }]) =>
    [503, 429].map((status) => ({ name: `nginx, ${name}, ${status}`, command: nginx(rule, status), atOnce })),
  ),
  ...[429, 403].map((status) => ({ name: `HAProxy, ${status}`, command: haproxy(status) })),
  { name: "express-rate-limit", command: express },
];

async function isListening(port) {
  const socket = connect(port, "127.0.0.1");
  return once(socket, "connect")
    .then(
      () => true,
      () => false,
    )
    .finally(() => socket.destroy());
}

/** `stop` ends the limiter, and resolves to its log: for each request, the time in ms and whether it was answered. */
export async function startLimiter({ name, command }, backendUrl) {
  const place = folder();
  const { port } = new URL(await deadUrl());
  const [program, ...args] = command(port, new URL(backendUrl).host, place);
  const log = openSync(place.path("log"), "a");
  const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` };
  const child = spawn(program, args, { cwd: place.cwd, env, stdio: ["ignore", log, "inherit"] });
  closeSync(log);
  await once(child, "spawn");
  const closed = once(child, "close");
  while (!(await isListening(port))) {
    if (child.exitCode !== null) throw new Error(`${name} did not start`);
    await sleep(20);
  }
  const stop = async () => {
    child.kill();
    await closed;
    const entries = [...place.read("log").matchAll(/^([\d.]+) (200|403|429|503)$/gm)];
    return entries.map(([, seconds, status]) => ({ at: 1000 * seconds, isAnswered: status === "200" }));
  };
  return { url: `http://127.0.0.1:${port}`, stop };
}
