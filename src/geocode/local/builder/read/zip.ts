// Lists the members of a zip that may hold addresses. Each streams, however large it is.
import yauzl from "yauzl";
import type { Source } from "../../../../formats/format.js";
import { seekable } from "../../../../formats/seekable.js";
import { unpack, zipProblem } from "../../../../formats/zip.js";
import { GeosluiceError } from "../../../../util/errors.js";

export interface Member {
  path: string;
  size: number;
  modified: Date;
  bytes: () => AsyncIterable<Buffer>;
}

const TABLE = /\.(csv|tsv|txt|(geo|nd)?json[ls]?|geojsonseq|parquet|arrow|pbf|xlsx)(\.gz)?$/i;
/** What comes with a register: its terms, OpenAddresses' summaries and other layers, and the leavings of macOS. */
const NOT_ADDRESSES = /(^|\/)(readme|licen[cs]e|summary\/|__MACOSX\/|\.)|-(parcels|buildings|centerlines)-/i;

export async function listMembers(source: Source): Promise<Member[]> {
  const stored = await seekable(source);
  const damaged = (cause: unknown): GeosluiceError =>
    new GeosluiceError(`${source.name}: the zip is damaged or cut short (${zipProblem(cause)}); get the file again`);
  const members: Member[] = [];
  try {
    const zip = await yauzl.fromFdPromise(stored.fd, { autoClose: false, decodeStrings: false });
    for await (const entry of zip.eachEntry()) {
      const path = entry.fileNameRaw.toString().replaceAll("\\", "/").replace(/^\.\//, "");
      if (!TABLE.test(path) || NOT_ADDRESSES.test(path)) continue;
      if (entry.isEncrypted() || ![0, 8].includes(entry.compressionMethod))
        throw new GeosluiceError(
          `${source.name}: ${path} has a password or an unusual compression; unpack it first, or pipe it in with unzip -p`,
        );
      async function* bytes(): AsyncGenerator<Buffer> {
        try {
          yield* unpack(zip, entry, stored);
        } catch (error) {
          throw damaged(error);
        }
      }
      members.push({ path, size: entry.uncompressedSize, modified: entry.getLastModDate({ timezone: "UTC" }), bytes });
    }
  } catch (error) {
    throw error instanceof GeosluiceError ? error : damaged(error);
  }
  if (members.length === 0)
    throw new GeosluiceError(
      `${source.name} holds no CSV, GeoJSON, Parquet or .pbf file; convert a shapefile first, as with ogr2ogr -f GeoJSONSeq -t_srs EPSG:4326`,
    );
  return members;
}
