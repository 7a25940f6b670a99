// Text into URLs, and logins out of them.
import type { Secrets } from "../util/secrets.js";

export function encode(text: string): string {
  return encodeURIComponent(text.replace(/\p{Surrogate}/gu, "\uFFFD"));
}

/** The URL's `user:password`, decoded. Unlike `decodeURIComponent`, this takes a stray `%` as it is. */
export function loginOf({ username, password }: URL): string {
  const escaped = `${username}:${password}`.replace(/[+&]/g, encodeURIComponent);
  return new URLSearchParams(`login=${escaped}`).get("login") as string;
}

export function basicAuthorization(url: URL, secrets: Secrets): Record<string, string> | undefined {
  if (!url.username) return undefined;
  const login = loginOf(url);
  const token = Buffer.from(login).toString("base64");
  secrets.add(token);
  secrets.add(login.slice(login.indexOf(":") + 1));
  return { authorization: `Basic ${token}` };
}
