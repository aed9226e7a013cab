import { InputError } from "../../common/errors.js";
import type { StoredType } from "../../common/number-types.js";
import { openStore } from "../../storage/open.js";
import type { Store } from "../../storage/store.js";
import { loadTotals, type Summary, summaryOf } from "../summary.js";
import { ArrayReader } from "../zarr/array-reader.js";
import { DamageError } from "../zarr/damage.js";
import {
  ARRAY_NAMES,
  type ArrayName,
  type Attributes,
  FORMAT_VERSION,
  flawOf,
  METADATA,
  readAttributes,
  WORKSPACE,
} from "../zarr/metadata.js";
import { RecentValues } from "../zarr/recent-values.js";
import { IdList, PairList } from "./id-list.js";

type IdArrayName = "source" | "target" | "vertex";

export const NO_COLUMN = 2 ** 32 - 1;

async function whyNoResult(store: Store): Promise<string> {
  const [path, names] = [store.locate(), await store.names()];
  if (names.length === 0 && (store.remote || !(await store.stat("")))) return `${path} does not exist. Check the name.`;
  if (names.includes(WORKSPACE)) {
    return `${path} is incomplete: its job is still running, or was stopped. Run the same command again to finish it.`;
  }
  return `${path} is not a minplus result in Zarr. Make one with: minplus apsp GRAPH -o result.zarr`;
}

/** A whole result in a store. Its arrays are opened when they are first used. */
export class Group {
  readonly path: string;
  readonly type: StoredType;
  private readonly arrays = new RecentValues<ArrayReader>(ARRAY_NAMES.length);
  private readonly idLists = new RecentValues<IdList>(ARRAY_NAMES.length);
  private pairList: PairList | undefined;

  private constructor(
    readonly store: Store,
    readonly attributes: Attributes,
    readonly distance: ArrayReader,
  ) {
    this.path = store.locate();
    this.type = distance.type;
    this.arrays.get("distance", async () => distance);
  }

  static async open(place: string): Promise<Group> {
    return Group.inStore(await openStore(place));
  }

  static async inStore(store: Store): Promise<Group> {
    const [path, attributes] = [store.locate(), await readAttributes(store)];
    if (attributes === "none" || attributes === "foreign") throw new InputError(await whyNoResult(store));
    if (attributes !== "damaged" && attributes.formatVersion > FORMAT_VERSION) {
      throw new InputError(
        `${path} has format version ${attributes.formatVersion}, and this minplus reads up to ${FORMAT_VERSION}. Upgrade minplus.`,
      );
    }
    const damage = (flaw: string) => new DamageError(`${store.locate(METADATA)} ${flaw}`);
    if (attributes === "damaged") throw damage("is damaged");
    const flaw = flawOf(attributes);
    if (flaw) throw damage(flaw);
    const distance = await ArrayReader.open(store.at("distance"), attributes.minplus.arrays.distance);
    if (attributes.problem !== (distance.type === "bool" ? "closure" : "apsp")) throw damage("names another problem");
    return new Group(store, attributes, distance);
  }

  get summary(): Summary {
    const { totals, decimals } = this.attributes.minplus;
    return summaryOf(loadTotals(totals), decimals);
  }

  get ofPairs(): boolean {
    return this.distance.layout.shape.length === 1;
  }

  get names(): ArrayName[] {
    return ARRAY_NAMES.filter((name) => name in this.attributes.minplus.arrays);
  }

  get hasAlong(): boolean {
    return this.names.includes("along");
  }

  get hasPaths(): boolean {
    return this.names.includes(this.ofPairs ? "path" : "predecessor");
  }

  array(name: ArrayName): Promise<ArrayReader> {
    return this.arrays.get(name, () => ArrayReader.open(this.store.at(name), this.attributes.minplus.arrays[name]));
  }

  /** Paths count vertices in `vertex`, which is stored only where `target` is not every vertex. */
  ids(name: IdArrayName): Promise<IdList> {
    if (name === "vertex" && !this.names.includes(name)) return this.ids("target");
    return this.idLists.get(name, async () => new IdList(await (await this.array(name)).readIds()));
  }

  async pairs(): Promise<PairList> {
    const [sources, targets] = await Promise.all([this.ids("source"), this.ids("target")]);
    this.pairList ??= new PairList(sources, targets);
    return this.pairList;
  }

  /** For each row, the column of its own source, or NO_COLUMN. Each pair counts as a row of one column. */
  async ownColumns(): Promise<Uint32Array> {
    const [sources, targets] = await Promise.all([this.ids("source"), this.ids("target")]);
    return new Uint32Array(sources.length).map((_, row) => {
      const source = sources.at(row);
      if (source === targets.at(row)) return this.ofPairs ? 0 : row;
      return this.ofPairs ? NO_COLUMN : (targets.find(source) ?? NO_COLUMN);
    });
  }
}
