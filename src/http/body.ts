// A reply's bytes as text, within the size limit.
import { brotliDecompressSync, unzipSync } from "node:zlib";
import { encodingNamed } from "../options/encodings.js";
import { LIMITS } from "../util/limits.js";

export const ACCEPT_ENCODING = "gzip, br";

const DECOMPRESSORS = new Map([
  ["gzip", unzipSync],
  ["x-gzip", unzipSync],
  ["deflate", unzipSync],
  ["br", brotliDecompressSync],
]);

const CHARSET = /;\s*charset\s*=\s*["']?([^\s"';,]+)/i;
/** A reply that is labelled ASCII and is not is most likely UTF-8. */
const READ_AS_UTF8 = /^(utf-?8|(us-)?ascii)$/i;

/** Returns a promise only for a charset other than UTF-8, whose decoder may have to be loaded. */
export function decodeBody(wire: Buffer, compression = "", contentType = ""): string | Promise<string> {
  const decompress = wire.length > 0 ? DECOMPRESSORS.get(compression.toLowerCase()) : undefined;
  const bytes = decompress?.(wire, { maxOutputLength: LIMITS.replyBytes }) ?? wire;
  const charset = markedCharset(bytes) ?? declaredCharset(contentType, bytes) ?? "utf-8";
  return charset === "utf-8" ? withoutMark(bytes.toString()) : decodeAs(bytes, charset).then(withoutMark);
}

/** A byte order mark overrules the header, as it does in a browser. */
function markedCharset(bytes: Buffer): string | undefined {
  if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) return "utf-8";
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return bytes[2] === 0 && bytes[3] === 0 ? "utf-32le" : "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  return bytes[0] === 0 && bytes[1] === 0 && bytes[2] === 0xfe && bytes[3] === 0xff ? "utf-32be" : undefined;
}

function declaredCharset(contentType: string, bytes: Buffer): string | undefined {
  const label = CHARSET.exec(contentType)?.[1];
  if (label === undefined || READ_AS_UTF8.test(label)) return undefined;
  // These labels leave the byte order open. A reply begins with ASCII, whose zero byte shows it.
  return encodingNamed(/^utf-?(16|32)$/i.test(label) && bytes[0] === 0 ? `${label}be` : label);
}

async function decodeAs(bytes: Buffer, charset: string): Promise<string> {
  const iconv = /^(utf-16|windows-1252)/.test(charset) ? undefined : (await import("iconv-lite")).default;
  if (iconv?.encodingExists(charset)) return iconv.decode(bytes, charset);
  // Without `stream`, Node 20 reads Windows-1252 as Latin-1, and loses characters such as the euro sign.
  const decoder = new TextDecoder(charset);
  return decoder.decode(bytes, { stream: true }) + decoder.decode();
}

function withoutMark(text: string): string {
  return text.charCodeAt(0) === 0xfeff ? text.slice(1) : text;
}
