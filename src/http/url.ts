// Text into URLs, and logins out of them.
import type { Secrets } from "../util/secrets.js";

export function encode(text: string): string {
  return encodeURIComponent(text.replace(/\p{Surrogate}/gu, "\uFFFD"));
}

export function basicAuthorization({ username, password }: URL, secrets: Secrets): Record<string, string> | undefined {
  if (!username) return undefined;
  const login = new URLSearchParams(`login=${`${username}:${password}`.replace(/[+&]/g, encodeURIComponent)}`).get(
    "login",
  ) as string;
  const token = Buffer.from(login).toString("base64");
  secrets.add(token);
  secrets.add(login.slice(login.indexOf(":") + 1));
  return { authorization: `Basic ${token}` };
}
