// A job's pages or batches as squares, each in the colour of its device.
import { useMemo, useState } from "preact/hooks";
import { entryOf } from "../../../common/maps.js";
import { counted, formatCount } from "../../../common/units.js";
import type { Picture, Square } from "../status.js";
import { colourOf, Swatch, share } from "./parts.js";

const MAX_NAMED_OWNERS = 6;
/** So that a job of a few batches does not get huge ones. */
const MAX_SQUARE_PIXELS = 64;
/** Of a square, within its stroke, which rounds its corners. */
const [MARGIN, SIDE] = [0.125, 0.75];

function captionOf({ of, count, size, symmetric, sample, squares }: Picture): string {
  const shown = sample.length < count ? `, of which ${formatCount(squares.length)} are shown` : "";
  if (of === "batches") return `${counted(count, "batch", "batches")} of ${counted(size, "source")}${shown}`;
  return `${count} × ${count} pages of ${formatCount(size)}${symmetric ? ", mirrored" : ""}${shown}`;
}

function describe({ of, sample, columns, owners }: Picture, place: number, [owner, percent, running]: Square): string {
  const device = owners[owner]?.name;
  if (of === "pages") {
    const [row, column] = [sample[Math.floor(place / columns)], sample[place % columns]];
    return `Page (${row}, ${column}), ${percent}%, on ${device ?? "no device"}`;
  }
  const state = percent === 100 ? `done by ${device ?? "an earlier run"}` : running ? `on ${device}` : "not begun";
  return `Batch ${sample[place]}, ${state}`;
}

/** SVG paths in units of a square: a few for each owner, which a browser draws far sooner than thousands of elements. */
function pathsOf({ columns, squares }: Picture) {
  const byOwner = new Map<number, { whole: string; done: string }>();
  let dots = "";
  for (const [place, [owner, percent, running]] of squares.entries()) {
    const [x, y] = [place % columns, Math.floor(place / columns)];
    const filled = (share: number) => `M${x + MARGIN} ${y + 1 - MARGIN}h${SIDE}v${-SIDE * share}h${-SIDE}z`;
    const paths = entryOf(byOwner, owner, () => ({ whole: "", done: "" }));
    paths.whole += filled(1);
    if (percent > 0) paths.done += filled(percent / 100);
    if (running) dots += `M${x + 0.5} ${y + 0.5}h0`;
  }
  return { byOwner: [...byOwner], dots };
}

export function JobPicture({ picture }: { picture: Picture }) {
  const { columns, squares, owners } = picture;
  const { byOwner, dots } = useMemo(() => pathsOf(picture), [picture]);
  const [pointed, setPointed] = useState(-1);
  const square = squares[pointed];
  const point = ({ currentTarget, clientX, clientY }: PointerEvent) => {
    const { left, top, width } = (currentTarget as Element).getBoundingClientRect();
    const lineAt = (pixels: number) => Math.floor((pixels * columns) / width);
    setPointed(lineAt(clientY - top) * columns + lineAt(clientX - left));
  };
  return (
    <figure>
      <svg
        role="img"
        aria-label={`The job's ${picture.of} by owner`}
        viewBox={`0 0 ${columns} ${Math.ceil(squares.length / columns)}`}
        style={{ maxWidth: `${columns * MAX_SQUARE_PIXELS}px` }}
        onPointerMove={point}
        onPointerDown={point}
        onPointerLeave={() => setPointed(-1)}
      >
        {byOwner.map(([owner, { whole, done }]) => (
          <g key={owner} style={{ color: owners[owner] && colourOf(owners[owner].id) }}>
            <path class="whole" d={whole} />
            <path d={done} />
          </g>
        ))}
        <path class="dots" d={dots} />
      </svg>
      <figcaption class="muted">{square ? describe(picture, pointed, square) : captionOf(picture)}</figcaption>
    </figure>
  );
}

/** Names the devices that have the most squares. */
export function Owners({ picture: { of, squares, owners } }: { picture: Picture }) {
  const shares = owners.map((owner) => ({ ...owner, squares: 0 }));
  for (const [owner] of squares) if (shares[owner]) shares[owner].squares++;
  const largest = shares.toSorted((a, b) => b.squares - a.squares).slice(0, MAX_NAMED_OWNERS);
  const others = shares.length - largest.length;
  return (
    <section class="owners">
      <h3>{of === "pages" ? "Pages" : "Batches"} by owner</h3>
      <ul>
        {largest
          .toSorted((a, b) => a.id - b.id)
          .map((owner) => (
            <li key={owner.id}>
              <Swatch colour={colourOf(owner.id)} />
              <span class="clipped" title={owner.name}>
                {owner.name}
              </span>
              <span class="muted">{share(owner.squares / squares.length)}</span>
            </li>
          ))}
        {others > 0 && <li class="muted">and {counted(others, "other device")}</li>}
      </ul>
      <p class="muted">A square fills as it gets done. A dot marks a task that a device holds.</p>
    </section>
  );
}
