// One provider, ready to be asked.
import { GeosluiceError } from "../errors.js";
import { NO_EFFORT, type Outcome, type Result } from "../flow/outcome.js";
import { connect, type NetworkOptions } from "../http/connect.js";
import type { Reply } from "../http/message.js";
import { didYouMean } from "../suggest.js";
import type { Context } from "../table/task.js";
import { type AccountOptions, openAccount } from "./account.js";
import type { Answer, Located } from "./fields.js";
import type { Address } from "./place.js";
import { PROVIDERS } from "./providers/index.js";

export interface GeocoderOptions extends AccountOptions, NetworkOptions {
  provider: string;
  language?: string;
}

export type Geocoder = (address: Address) => Located | Promise<Located>;

export function openGeocoder(options: GeocoderOptions, context: Context): Promise<Geocoder> {
  return options.provider === "offline" ? openOffline(options, context) : openNetwork(options, context);
}

async function openOffline({ key, keyFile, baseUrl }: GeocoderOptions, { log }: Context): Promise<Geocoder> {
  if ((key ?? keyFile ?? baseUrl) !== undefined) {
    throw new GeosluiceError(
      "the default provider, offline, takes no --key or --base-url; add --provider, as in --provider google",
    );
  }
  log.info("The offline provider finds towns and US postcodes only; for street level, choose another --provider");
  const { findPlace } = await import("./offline/index.js");
  return (address) => {
    const place = findPlace(address);
    const answer = {
      place,
      get raw() {
        return JSON.stringify(place ?? null);
      },
    };
    return located("offline", address, { verdict: { kind: "answer", answer }, effort: NO_EFFORT });
  };
}

async function openNetwork(options: GeocoderOptions, context: Context): Promise<Geocoder> {
  const provider = PROVIDERS.find(({ name }) => name === options.provider);
  if (!provider) {
    const names = ["offline", ...PROVIDERS.map(({ name }) => name)];
    throw new GeosluiceError(
      `--provider: there is no "${options.provider}"${didYouMean(options.provider, names)} The providers are ${names.join(", ")}`,
    );
  }
  const account = openAccount(provider, options, context.secrets);
  const send = await connect(provider.name, account.rates, options, context);
  const read = (reply: Reply): Outcome<Answer> => {
    const outcome = provider.read(reply);
    return outcome.kind === "answer" ? { kind: "answer", answer: { place: outcome.answer, raw: reply.text } } : outcome;
  };
  return async (address) =>
    located(provider.name, address, await send(account.request(provider.forward(address, options.language)), read));
}

function located(provider: string, { text: query }: Address, { verdict, effort }: Result<Answer>): Located {
  if (verdict.kind !== "answer") return { status: "error", error: verdict.reason, query, provider, effort };
  const { answer } = verdict;
  return { status: answer.place ? "ok" : "no_match", query, provider, effort, answer };
}
