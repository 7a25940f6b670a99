// Which parameters, members and headers hold a credential, by their names.

import type { Request } from "./message.js";

/** Words that mean a credential wherever they end a name: `access_token`, `X-Auth`, `clientSecret`. */
const SECRET =
  /(token|secret|password|passwd|passcode|pwd|signature|authorization|authentication|credentials?|cookie|jwt|bearer)$/;
/** `key` means one only alone or after these. `magicKey`, `sort_key` and `Idempotency-Key` are data. */
const KEY_OWNERS =
  "api|app|application|access|auth|client|consumer|customer|developer|functions|licen[cs]e|private|secret|security|service|session|subscription|user|account|master|admin|rapidapi";
const KEY = new RegExp(`^x?key$|(${KEY_OWNERS})key$`);
const OTHER = /^x?(auth|sig|pass|appid|appcode|applicationid|authid|authcode|accesscode|sessionid|ak)$/;
/** These tokens say where a list goes on. */
const CURSOR = /(page|next|continuation|cursor|sync)token$/;

export function isCredential(name: string): boolean {
  const plain = name.toLowerCase().replace(/[^a-z]/g, "");
  return (SECRET.test(plain) && !CURSOR.test(plain)) || KEY.test(plain) || OTHER.test(plain);
}

/** A JSON member with a string value, or a parameter of a URL or a form. */
const NAMED_VALUE =
  /(?<="([\w.-]{1,40})"\s{0,3}:\s{0,3}")(?:[^"\\]|\\.)+(?=")|(?<=(?:^|[?&])([\w.-]{1,40})=)[^&#"\s]+/g;
const MIN_KEY_LENGTH = 16;

/** In a body a short `key` names a field, as in `{"key":"country","value":…}`. */
export function isCredentialMember(name: string, value: string): boolean {
  return isCredential(name) && (name !== "key" || value.length >= MIN_KEY_LENGTH);
}

/** Whether a reply hands out a token or a password. Data has keys, signatures and the like of its own. */
export function holdsCredential(text: string): boolean {
  return [...text.matchAll(/(?:"|^|&)([\w.-]{0,30}(?:token|secret|password|jwt|api_?key))(?:"\s*:\s*"[^"]|=)/gi)].some(
    ([, name = ""]) => isCredential(name),
  );
}

/** Finds the credentials in a request that a program made, and blanks those for which `shouldMask` holds. */
export function maskCredentials(
  request: Request,
  shouldMask: (value: string) => boolean,
): { masked: Request; credentials: string[] } {
  const credentials: string[] = [];
  const mask = (value: string): string => {
    credentials.push(value.replace(/^[A-Za-z-]+ +/, ""));
    return shouldMask(value) ? "" : value;
  };
  const maskIn = (text: string): string =>
    text.replace(NAMED_VALUE, (value, member, parameter) =>
      (member ? isCredentialMember(member, value) : isCredential(parameter)) ? mask(value) : value,
    );
  const { url, method, headers = {}, body } = request;
  const pairs = Object.entries(headers).map(([name, value]) => [name, isCredentialHeader(name) ? mask(value) : value]);
  return {
    masked: { url: maskIn(url), method, headers: Object.fromEntries(pairs), body: body && maskIn(body) },
    credentials,
  };
}

/** Services make up their own header names, so there any `…-Key` or `…-Auth` counts, unless it is known to be data. */
export function isCredentialHeader(name: string): boolean {
  return (
    isCredential(name) ||
    (/key$|(^|-)auth(-|$)/i.test(name) && !/(idempotency|partition|routing|cache)-?key$/i.test(name))
  );
}
