// One provider, ready to be asked.
import { GeosluiceError } from "../errors.js";
import { type Ask, NO_EFFORT, type Outcome } from "../flow/outcome.js";
import { jsonValue } from "../formats/json-text.js";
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

/** Spacing and letter case do not make an address new. */
const ADDRESSES = {
  identify: ({ text, country = "" }: Address): string =>
    `${country}|${text.toUpperCase().toLowerCase().normalize().replace(/\s+/g, " ").replace(/ ?, ?/g, ",")}`,
  show: ({ text }: Address): string => text,
};

export async function openGeocoder(
  options: GeocoderOptions,
  context: Context,
): Promise<(address: Address) => Promise<Located>> {
  const { provider } = options;
  const ask = await (provider === "offline" ? openOffline : openNetwork)(options, context);
  return async (address) => {
    const { verdict, effort } = await ask(address);
    const query = address.text;
    if (verdict.kind !== "answer") return { status: "error", error: verdict.reason, query, provider, effort };
    return { status: verdict.answer.place ? "ok" : "no_match", query, provider, effort, answer: verdict.answer };
  };
}

async function openOffline(
  { key, keyFile, baseUrl }: GeocoderOptions,
  { log, ledger }: Context,
): Promise<Ask<Address, Answer>> {
  if ((key ?? keyFile ?? baseUrl) !== undefined) {
    throw new GeosluiceError(
      "the default provider, offline, takes no --key or --base-url; add --provider, as in --provider google",
    );
  }
  log.info("The offline provider finds towns and US postcodes only; for street level, choose another --provider");
  const { findPlace } = await import("./offline/index.js");
  const ask: Ask<Address, Answer> = async (address) => ({
    verdict: { kind: "answer", answer: { place: findPlace(address) } },
    effort: NO_EFFORT,
  });
  return ledger.guard(ask, { ...ADDRESSES, name: "offline", settings: [], rates: [], free: true });
}

async function openNetwork(options: GeocoderOptions, context: Context): Promise<Ask<Address, Answer>> {
  const provider = PROVIDERS.find(({ name }) => name === options.provider);
  if (!provider) {
    const names = ["offline", ...PROVIDERS.map(({ name }) => name)];
    throw new GeosluiceError(
      `--provider: there is no "${options.provider}"${didYouMean(options.provider, names)} The providers are ${names.join(", ")}`,
    );
  }
  const { name } = provider;
  const { language } = options;
  const { rates, settings, request } = openAccount(provider, options, context.secrets);
  const send = await connect(name, rates, options, context);
  const read = (reply: Reply): Outcome<Answer> => {
    const outcome = provider.read(reply);
    return outcome.kind === "answer"
      ? { kind: "answer", answer: { place: outcome.answer, raw: jsonValue(reply.text).text } }
      : outcome;
  };
  const ask: Ask<Address, Answer> = (address) => send(() => request(provider.forward(address, language)), read);
  return context.ledger.guard(ask, { ...ADDRESSES, name, settings: ["forward", settings, language ?? ""], rates });
}
