import assert from "node:assert/strict";
import { test } from "node:test";
import { addresses, until } from "../support/cli.js";
import { readPage } from "../support/manual.js";
import { deadUrl, google, QUOTA_SPENT, refusal } from "../support/server.js";
import { folder } from "../support/warm.js";

const ONE = addresses(1);

test("the troubleshooting guide quotes its messages as the command prints them", async (t) => {
  let reply;
  const server = await google(t, () => reply);
  const place = folder({ "in.csv": addresses(2) });
  const env = { HTTP_PROXY: await deadUrl(), NO_PROXY: "127.0.0.1" };
  const ask = server.args.slice(1);
  let printed = "";
  const provoke = async (input, flags, answer) => {
    reply = answer;
    printed += (await place.run(["geocode", ...(flags ?? [])], { input, env })).stderr;
  };
  await provoke("a,b\nx1,y\n");
  await provoke("billing_street,billing_city,shipping_street,shipping_city\n1 Elm St,Lyon,2 Oak St,Bern\n");
  await provoke("4 Elm St,Lyon,69001\n5 Elm St,Bern,3000\n", ["--format", "csv"]);
  await provoke("name,street\nA,4 Elm St\nB,5 Oak St\n");
  await provoke(Buffer.from("city\nLyon\n\x8croda\n", "latin1"));
  await provoke('id,city\n1,Lyon\n2,"Graz\n3,Bern\n');
  await provoke("city,geo_status\nLyon,ok\n");
  await provoke("", ["in.csv", "-o", "in.csv", "--limit", 1]);
  await provoke(ONE, ["--provider", "google"]);
  await provoke(ONE, ["--provider", "google", "--base-url", env.HTTP_PROXY, "--give-up-after", "50ms"]);
  await provoke(ONE, ask, refusal("REQUEST_DENIED", "The provided API key is invalid."));
  await provoke(ONE, ask, QUOTA_SPENT);
  await provoke(ONE, [...ask, "--give-up-after", "50ms"], { status: 429 });
  await provoke(ONE, ask, { status: 429, headers: { "retry-after": "3600" } });
  await provoke(addresses(150), ask, { status: 400 });
  await provoke(addresses(2), [...ask, "--max-lookups", 1]);
  await provoke(ONE, ask);

  const asked = server.requests.length;
  const holder = place.start([...server.args, "--address", "address", "-o", "out.csv"], { env });
  holder.child.stdin.write(addresses(2));
  await until(() => server.requests.length > asked);
  await provoke(ONE, ["-o", "out.csv"]);
  holder.child.stdin.end();
  await holder.done;

  const quoted = [...readPage("docs/guides/troubleshooting.md").matchAll(/^\| `(.*?)` /gm)].map(([, text]) => text);
  const isPrinted = (text) => new RegExp(text.replace(/[()]/g, "\\$&").replaceAll("…", ".+")).test(printed);
  assert.notEqual(quoted.length, 0);
  assert.deepEqual(
    quoted.filter((text) => !isPrinted(text)),
    [],
    printed,
  );
});
