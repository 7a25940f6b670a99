// The licences of the packages in a bundle, which require their notice in every copy.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Metafile } from "esbuild";

/** Returns a block comment. `root` is the folder that the bundle's paths are relative to. */
export function licenceNotices({ inputs }: Metafile, root: string): string {
  const folders = new Set(
    Object.keys(inputs).flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []),
  );
  const notices = [...folders].map((folder) => {
    const file = readdirSync(join(root, folder)).find((name) => /^licen[cs]e/i.test(name));
    if (!file) throw new Error(`${folder} has no licence file`);
    const text = readFileSync(join(root, folder, file), "utf8").replaceAll("\r", "");
    return `${folder.split("node_modules/").at(-1)}\n${text.replaceAll("*/", "* /")}`;
  });
  return `/*\n${notices.join("\n")}*/\n`;
}
