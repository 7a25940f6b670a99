// Which parameters, members and headers hold a credential, by their names.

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

/** Services make up their own header names, so there any `…-Key` or `…-Auth` counts, unless it is known to be data. */
export function isCredentialHeader(name: string): boolean {
  return (
    isCredential(name) ||
    (/key$|(^|-)auth(-|$)/i.test(name) && !/(idempotency|partition|routing|cache)-?key$/i.test(name))
  );
}
