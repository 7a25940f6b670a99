// A real redis-server on loopback.
import { spawn } from "node:child_process";
import { Redis } from "ioredis";
import { folder, until } from "./cli.js";
import { deadUrl } from "./server.js";

export const PASSWORD = "open/sesame@42";

export const freePort = async () => new URL(await deadUrl()).port;

/** The server ends with the test `t`. */
export async function redis(t, flags = []) {
  const port = await freePort();
  const server = { url: `redis://:${encodeURIComponent(PASSWORD)}@127.0.0.1:${port}`, port };
  server.start = async () => {
    const args = ["--port", port, "--bind", "127.0.0.1", "--save", "", "--requirepass", PASSWORD, ...flags];
    server.child = spawn("redis-server", args, { cwd: folder().cwd });
    let said = "";
    server.child.stdout.on("data", (text) => {
      said += text;
    });
    await until(() => /ready to accept/i.test(said));
  };
  server.ask = async (...command) => {
    const client = new Redis(server.url);
    return client.call(...command).finally(() => client.disconnect());
  };
  t.after(() => server.child.kill("SIGKILL"));
  await server.start();
  return server;
}
