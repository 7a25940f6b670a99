// Which parameters, members and headers hold a credential, and which of those a job may renew.

import type { Request } from "./message.js";

/** Words that mean a credential wherever they end a name: `access_token`, `X-Auth`, `clientSecret`. */
const SECRET =
  /(token|secret|password|passwd|passcode|pwd|signature|authorization|authentication|credentials?|cookie|jwt|bearer)$/;
/** `key` means one only alone or after these. `magicKey`, `sort_key` and `Idempotency-Key` are data. */
const KEY_OWNERS =
  "api|app|application|access|auth|client|consumer|customer|developer|functions|licen[cs]e|private|secret|security|service|session|subscription|user|account|master|admin|rapidapi";
const KEY = new RegExp(`^x?key$|(${KEY_OWNERS})key$`);
const OTHER = /^x?(auth|sig|pass|appid|appcode|applicationid|authid|authcode|accesscode|j?sessionid|phpsessid|ak)$/;
/** These tokens say where a list goes on. */
const CURSOR = /(page|next|continuation|cursor|sync)token$/;

function lettersOf(name: string): string {
  return name.toLowerCase().replace(/[^a-z]/g, "");
}

export function isCredential(name: string): boolean {
  const plain = lettersOf(name);
  return (SECRET.test(plain) && !CURSOR.test(plain)) || KEY.test(plain) || OTHER.test(plain);
}

/** Data never has these names. It may have the others, as in `?key=population` or `?token=ETH`. */
const SURE =
  /(secret|password|passwd|passcode|pwd|authorization|authentication|credentials?|cookie|jwt|bearer|(api|access|auth|licen[cs]e|private|secret|security|subscription)(key|token))$/;
const MIN_TOKEN_LENGTH = 12;
/** A word in any usual case, perhaps with a small number or a year, or a number. */
const READABLE = /^(([a-z]*([A-Z][a-z]{2,})*|[A-Z]*)(\d{0,2}|(19|20)\d\d)|\d+)$/;

/** Whether a credential surely says who asks and not what is asked, so that another one may take its place in a job. */
export function isRenewable(name: string, value: string): boolean {
  if (SURE.test(lettersOf(name))) return true;
  return value.length >= MIN_TOKEN_LENGTH && !value.split(/[^A-Za-z\d]/).every((part) => READABLE.test(part));
}

const NAME = "([\\w.-]{1,40})";
const NAMED_VALUE = new RegExp(
  [
    // A parameter of a URL, its path or a form.
    `(?<=(?:^|[?&;])${NAME}=)[^&#?;"\\s]+`,
    // A JSON member with a string value, or with a list that starts with one.
    `(?<="${NAME}"\\s{0,3}:\\s{0,3}\\[?\\s{0,3}")(?:[^"\\\\]|\\\\.)+(?=")`,
    // An XML element, and an attribute.
    `(?<=<(?:\\w+:)?${NAME}(?:\\s[^<>]{0,300})?>\\s{0,20}(?:<!\\[CDATA\\[)?)[^<\\s][^<]*?(?=\\s{0,20}<|\\]\\]>)`,
    `(?<=\\s${NAME}=["'])[^"'<]+(?=["'])`,
  ].join("|"),
  "g",
);
const MIN_KEY_LENGTH = 16;

/** In a body a short `key` names a field, as in `{"key":"country","value":…}`. */
export function isCredentialMember(name: string, value: string): boolean {
  return isCredential(name) && (name !== "key" || value.length >= MIN_KEY_LENGTH);
}

/** So does a `key` parameter that is a short word. */
export function isCredentialParameter(name: string, value: string): boolean {
  return isCredentialMember(name, value) || (name === "key" && !/^[A-Z]?[a-z_]+$/.test(value));
}

/** Passes each credential in a URL or a body through `replace`, as it is written there. */
export function replaceCredentials(text: string, replace: (name: string, value: string) => string): string {
  return text.replace(NAMED_VALUE, (value, parameter, member, element, attribute) => {
    const name: string = parameter ?? member ?? element ?? attribute;
    return (parameter ? isCredentialParameter : isCredentialMember)(name, value) ? replace(name, value) : value;
  });
}

/** Whether a reply hands out a token or a password. Data has keys, signatures and the like of its own. */
export function holdsCredential(text: string): boolean {
  return [...text.matchAll(/(?:"|^|&)([\w.-]{0,30}(?:token|secret|password|jwt|api_?key))(?:"\s*:\s*"[^"]|=)/gi)].some(
    ([, name = ""]) => isCredential(name),
  );
}

export interface Credential {
  name: string;
  /** As it is written, but without a scheme such as `Bearer`. */
  value: string;
}

/** Finds the credentials in a request that a program made, and blanks those for which `shouldMask` holds. */
export function maskCredentials(
  request: Request,
  shouldMask: (credential: Credential) => boolean,
): { masked: Request; credentials: Credential[] } {
  const credentials: Credential[] = [];
  const mask = (name: string, written: string): string => {
    const credential = { name, value: written.replace(/^[A-Za-z-]+ +/, "") };
    credentials.push(credential);
    return shouldMask(credential) ? "" : written;
  };
  const { url, method, headers = {}, body } = request;
  const pairs = Object.entries(headers).map(([name, value]) => [
    name,
    isCredentialHeader(name) ? mask(name, value) : value,
  ]);
  return {
    masked: {
      url: replaceCredentials(url, mask),
      method,
      headers: Object.fromEntries(pairs),
      body: body && replaceCredentials(body, mask),
    },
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
