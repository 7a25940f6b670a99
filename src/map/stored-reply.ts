// A reply to `http` as the journal holds it: without any credential, yet so that a function gets all of it back or none.

import querystring from "node:querystring";
import { type Credential, holdsCredential, isCredentialHeader, isRenewable } from "../http/credentials.js";
import type { Reply } from "../http/message.js";
import { Secrets } from "../util/secrets.js";

export interface StoredReply extends Reply {
  /** The headers that were left out, such as `set-cookie`. Set only on a reply from the journal. */
  withheld?: string[];
}

/** These are about the credentials or the account, which the user mends before the next run. */
const REFUSALS = [401, 402, 403, 407];
/** A shorter credential may be a part of the data by chance. */
const MIN_GAP_LENGTH = 8;
/** A gap is this noncharacter, and a private character that says which of the request's credentials stood there. */
const GAP = "\ufdd0";
const FIRST_INDEX = 0xe000;

/** Leaves gaps where the reply repeats the request's credentials. Undefined if it would hold one even so. */
export function toStored({ status, headers, text }: Reply, credentials: Credential[]): StoredReply | undefined {
  if (REFUSALS.includes(status) || holdsCredential(text)) return undefined;
  const withheld = Object.keys(headers).filter(isCredentialHeader);
  const open = Object.entries(headers).filter(([name]) => !withheld.includes(name));
  const secrets = new Secrets();
  let stored: StoredReply = { status, headers: Object.fromEntries(open), text, withheld };
  if (JSON.stringify(stored).includes(GAP)) return undefined;
  for (const [index, { name, value }] of credentials.entries()) {
    if (value.length >= MIN_GAP_LENGTH) {
      stored = mapTexts(stored, (part) => part.replaceAll(value, GAP + String.fromCharCode(FIRST_INDEX + index)));
    } else if (!isRenewable(name, value)) continue;
    secrets.add(value);
    secrets.add(querystring.unescape(value));
  }
  const holdsSecret = [stored.text, JSON.stringify(stored.headers)].some((part) => secrets.redactData(part) !== part);
  return holdsSecret ? undefined : stored;
}

/** Fills the gaps with the credentials of today's request. */
export function fromStored(stored: StoredReply, credentials: Credential[]): StoredReply {
  const valueAt = (gap: string): string => credentials[gap.charCodeAt(1) - FIRST_INDEX]?.value ?? gap;
  return mapTexts(stored, (part) => part.replace(new RegExp(`${GAP}.`, "g"), valueAt));
}

/** Calls `onRead` before anything is read that would show a withheld header. */
export function watchWithheld(response: Response, { withheld = [] }: StoredReply, onRead: () => void): Response {
  if (withheld.length === 0) return response;
  const get = (headers: Headers, key: string | symbol): unknown => {
    const member = Reflect.get(headers, key);
    if (typeof member !== "function") return member;
    return (...args: unknown[]): unknown => {
      if (typeof args[0] !== "string" || withheld.includes(args[0].toLowerCase())) onRead();
      return member.apply(headers, args);
    };
  };
  return Object.defineProperty(response, "headers", { value: new Proxy(response.headers, { get }) });
}

function mapTexts(reply: StoredReply, change: (text: string) => string): StoredReply {
  const headers = Object.entries(reply.headers).map(([name, value]) => [name, [value ?? []].flat().map(change)]);
  return { ...reply, headers: Object.fromEntries(headers), text: change(reply.text) };
}
