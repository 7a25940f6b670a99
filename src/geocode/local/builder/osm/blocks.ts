// Decodes the blocks of a .pbf file: https://wiki.openstreetmap.org/wiki/PBF_Format
// The parsers on npm make an object of every node, though hardly one in fifty has an address.
import { inflateSync } from "node:zlib";
import type { Seekable } from "../../../../formats/seekable.js";
import { MiB } from "../../../../util/limits.js";
import { OSM_TAGS } from "../read/layouts.js";
import { Message, unzigzag } from "./protobuf.js";

/** The values of `OSM_TAGS`, in their order. */
export type Tags = string[];

export interface Nodes {
  ids: number[];
  lats: number[];
  lngs: number[];
  /** The nodes that have a house number, by their places in the lists. */
  tags: Map<number, Tags>;
}

/** The format's own limits. */
const MAX_BYTES = { header: 65_536, blob: 32 * MiB };
const BLOB_HEADER = { type: 1, size: 3 };
const BLOB = { raw: 1, zlib: 3 };
const BLOCK = { strings: 1, groups: 2, granularity: 17, latOffset: 19, lngOffset: 20 };
const GROUP = { nodes: 1, dense: 2, ways: 3, relations: 4 };
const OBJECT = { id: 1, keys: 2, values: 3, refs: 8, lat: 8, lng: 9, denseTags: 10 };

/** `end` is the offset of the next blob. */
export async function* readBlobs(file: Seekable): AsyncGenerator<{ type: string; content: Message; end: number }> {
  let end = 0;
  const take = async (length: number, maxLength: number): Promise<Buffer> => {
    if (length > maxLength) throw new Error("a block is too long");
    const bytes = await file.read(end, length);
    if (bytes.length < length) throw new Error("it ends within a block");
    end += length;
    return bytes;
  };
  while (end < file.size) {
    const header = new Message(await take((await take(4, 4)).readUInt32BE(), MAX_BYTES.header));
    const blob = new Message(await take(header.number(BLOB_HEADER.size) ?? 0, MAX_BYTES.blob));
    const [raw] = blob.repeated(BLOB.raw);
    if (!raw && blob.bytes(BLOB.zlib).length === 0) throw new Error("a block is not compressed with zlib");
    const content = new Message(raw ?? inflateSync(blob.bytes(BLOB.zlib), { maxOutputLength: MAX_BYTES.blob }));
    yield { type: header.bytes(BLOB_HEADER.type).toString(), content, end };
  }
}

export class Block {
  readonly #block: Message;
  readonly #groups: Message[];
  readonly #strings: Buffer[];
  /** From a string's place in the block to its place in `OSM_TAGS`. */
  readonly #slots = new Map<number, number>();

  constructor(block: Message) {
    this.#block = block;
    this.#groups = block.repeated(BLOCK.groups).map((bytes) => new Message(bytes));
    this.#strings = new Message(block.bytes(BLOCK.strings)).repeated(1);
    for (const [at, bytes] of this.#strings.entries()) {
      const slot = bytes[4] === 0x3a ? OSM_TAGS.indexOf(bytes.toString()) : -1;
      if (slot >= 0) this.#slots.set(at, slot);
    }
  }

  /** The ways or relations that have a house number. */
  *addressed(kind: "ways" | "relations"): Generator<{ tags: Tags; refs: number[] }> {
    if (this.#slots.size === 0) return;
    for (const bytes of this.#groups.flatMap((group) => group.repeated(GROUP[kind]))) {
      const object = new Message(bytes);
      const tags = this.#tagsOf(object);
      if (tags[0]) yield { tags, refs: object.deltas(OBJECT.refs) };
    }
  }

  *nodes(): Generator<Nodes> {
    for (const group of this.#groups) {
      for (const bytes of group.repeated(GROUP.dense)) yield this.#denseNodes(new Message(bytes));
      const plain = group.repeated(GROUP.nodes).map((bytes) => new Message(bytes));
      const signed = (field: number): number[] => plain.map((node) => unzigzag(node.number(field) ?? 0));
      const tags = new Map([...plain.map((node) => this.#tagsOf(node)).entries()].filter(([, [number]]) => number));
      yield this.#inDegrees(signed, tags);
    }
  }

  #denseNodes(dense: Message): Nodes {
    const tags = new Map<number, Tags>();
    const pairs = this.#slots.size > 0 ? dense.packed(OBJECT.denseTags) : [];
    // A zero ends each node's keys and values.
    for (let at = 0, node = 0; at < pairs.length; at++, node++) {
      const own: Tags = [];
      for (; pairs[at]; at += 2) this.#setTag(own, pairs[at], pairs[at + 1]);
      if (own[0]) tags.set(node, own);
    }
    return this.#inDegrees((field) => dense.deltas(field), tags);
  }

  #inDegrees(listOf: (field: number) => number[], tags: Nodes["tags"]): Nodes {
    const granularity = this.#block.number(BLOCK.granularity) ?? 100;
    const degrees = (field: number, offsetField: number): number[] => {
      const offset = this.#block.number(offsetField) ?? 0;
      return listOf(field).map((value) => (offset + granularity * value) / 1e9);
    };
    return {
      ids: listOf(OBJECT.id),
      lats: degrees(OBJECT.lat, BLOCK.latOffset),
      lngs: degrees(OBJECT.lng, BLOCK.lngOffset),
      tags,
    };
  }

  #tagsOf(object: Message): Tags {
    const tags: Tags = [];
    const values = object.packed(OBJECT.values);
    for (const [at, key] of object.packed(OBJECT.keys).entries()) this.#setTag(tags, key, values[at]);
    return tags;
  }

  #setTag(tags: Tags, key = 0, value = 0): void {
    const slot = this.#slots.get(key);
    if (slot !== undefined) tags[slot] = this.#strings[value]?.toString() ?? "";
  }
}
