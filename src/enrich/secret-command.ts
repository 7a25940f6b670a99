// `--secret-command`: templates whose secrets come from commands, and may change during the run.

import { hash } from "node:crypto";
import { Renewal } from "../http/renewal.js";
import type { Settings } from "../options/types.js";
import type { Context } from "../task/context.js";
import { type ErrorKind, GeosluiceError, messageOf } from "../util/errors.js";
import { type RequestTemplate, requestTemplate } from "./request.js";
import { runCommand } from "./run-command.js";

export interface RenewableTemplate extends RequestTemplate {
  /** Runs the commands for the first time. A dry run needs no secret, and leaves this out. */
  start: () => Promise<void>;
}

/**
 * A row's request holds a stand-in for each secret, which is a hash of its command. So its keys in the ledger outlast
 * any token. Only as it is sent is the request made again, with the secrets of that moment.
 */
export function renewableTemplate(options: Settings<"enrich">, context: Context): RenewableTemplate {
  const { secrets, signal, log } = context;
  const commands = parseCommands(options);
  const templateWith = (values: Map<string, string>): RequestTemplate => {
    for (const [name, value] of values) {
      secrets.add(value, { isEchoed: true });
      secrets.variables.set(name, value);
    }
    return requestTemplate(options, secrets);
  };
  const fetchSecrets = async (failure: ErrorKind): Promise<RequestTemplate> => {
    const values = new Map<string, string>();
    for (const [name, command] of commands) {
      log.debug(`--secret-command ${name}: running the command`);
      try {
        values.set(name, await runCommand(command, options.timeout, signal));
      } catch (error) {
        signal.throwIfAborted();
        throw new GeosluiceError(`--secret-command ${name}: the command ${messageOf(error)}`, failure);
      }
    }
    return secrets.rotate(() => templateWith(values));
  };
  const standIns = templateWith(new Map([...commands].map(([name, command]) => [name, hash("sha256", command)])));
  let renewal: Renewal<RequestTemplate>;
  return {
    ...standIns,
    fill: (cells) => ({
      ...standIns.fill(cells),
      sendWith: (exchange) => renewal.send((template) => exchange(template.fill(cells)), standIns.method === "GET"),
    }),
    async start() {
      renewal = new Renewal(
        await fetchSecrets("usage"),
        () => fetchSecrets("key_refused"),
        options.rate ?? [],
        context,
      );
    },
  };
}

function parseCommands({ secretCommand = [], url = "", requestHeader, body }: Settings<"enrich">): Map<string, string> {
  const commands = new Map<string, string>();
  const host = url.trim().replace(/^https?:\/\/([^/?#]*@)?|[/?#].*/gis, "");
  for (const [name, command] of secretCommand) {
    if (!/^[\w.-]+$/.test(name) || command.trim() === "") {
      throw new GeosluiceError(
        "--secret-command needs a name and a command, as in 'TOKEN=gcloud auth print-access-token'",
      );
    }
    const refuse = (why: string): GeosluiceError => new GeosluiceError(`--secret-command ${name}: ${why}`);
    const placeholder = `{env:${name}}`;
    if (commands.has(name)) throw refuse("the name is given twice; give each secret one command");
    if (host.includes(placeholder)) throw refuse("a secret that may change cannot name the host; write the host out");
    if (![url, requestHeader, body].flat().some((text) => text?.includes(placeholder))) {
      throw refuse(`nothing uses it; write ${placeholder} in --header, --url or --body`);
    }
    commands.set(name, command);
  }
  return commands;
}
