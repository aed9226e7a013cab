import { InputError } from "../../common/errors.js";
import { placeOfFile } from "../../storage/folder-store.js";
import { isRemote } from "../../storage/open.js";
import { opening } from "../outputs/disk-errors.js";
import type { Group } from "../stored/group.js";
import { drawResult } from "./figure.js";

/** Without `force`, only the same picture may be there already. */
export async function writePicture(group: Group, path: string, force: boolean, signal?: AbortSignal): Promise<void> {
  if (isRemote(path)) throw new InputError("plot writes its picture to a disk. Name a file with -o.");
  const format = (["png", "svg"] as const).find((ending) => path.toLowerCase().endsWith(`.${ending}`));
  if (!format) throw new InputError(`plot cannot write ${JSON.stringify(path)}. The name must end in .png or .svg.`);
  const { folder, name } = await opening(path, () => placeOfFile(path));
  const existing = force ? undefined : await opening(path, () => folder.read(name));
  const picture = await drawResult(group, format, signal);
  if (existing && !picture.equals(existing)) {
    throw new InputError(`${path} already exists. Choose another output, or pass --force to replace it.`);
  }
  await opening(path, () => folder.write(name, picture));
}
