// A reply's bytes as text, within the size limit.
import { brotliDecompressSync, unzipSync } from "node:zlib";
import { LIMITS } from "../util/limits.js";

export const ACCEPT_ENCODING = "gzip, br";

const DECOMPRESSORS = new Map([
  ["gzip", unzipSync],
  ["x-gzip", unzipSync],
  ["deflate", unzipSync],
  ["br", brotliDecompressSync],
]);

export function decodeBody(wire: Buffer, encoding = "", contentType = ""): string {
  const decompress = wire.length > 0 ? DECOMPRESSORS.get(encoding.toLowerCase()) : undefined;
  const bytes = decompress?.(wire, { maxOutputLength: LIMITS.replyBytes }) ?? wire;
  const text = bytes.toString(/charset="?(iso-8859-1|latin1)/i.test(contentType) ? "latin1" : "utf8");
  return text.charCodeAt(0) === 0xfeff ? text.slice(1) : text;
}
