// The picture of a result: its matrix as a heat map with a key, and beside it the histogram, in the same colours.
import { basename } from "node:path";
import { InputError } from "../../common/errors.js";
import { steps } from "../../common/steps.js";
import { counted } from "../../common/units.js";
import type { Group } from "../stored/group.js";
import type { IdList } from "../stored/id-list.js";
import { type Bars, barsOf } from "./bars.js";
import { Canvas, INK, type PictureFormat } from "./canvas.js";
import { type Colour, colourAt, type Quantile, quantilesOf, shareOf } from "./colours.js";
import { type Survey, survey } from "./survey.js";
import { brief, ticksIn } from "./ticks.js";

const SIZE = { width: 1600, height: 900 };
const MAP = { left: 180, top: 120, width: 680, height: 680 };
const KEY = { left: 884, top: MAP.top, width: 22, height: MAP.height };
const CHART = { left: 1120, top: MAP.top, width: 440, height: MAP.height };
const BOTTOM = MAP.top + MAP.height;
const TICK = 6;
const LABEL_WIDTH = 125;
const LINE_HEIGHT = 26;

const UNREACHABLE: Colour = [226, 226, 230];
const GRID: Colour = [236, 236, 240];
const FAINT: Colour = [100, 100, 112];

/** What the figure shows of a matrix. */
interface Shown {
  title: string;
  /** The value of each of the survey's pixels, which is NaN where nothing is reached. */
  pixels: Float64Array;
  bars: Bars;
  /** What the bars are of, and whether those are whole numbers. */
  axis: string;
  integral: boolean;
}

function distancesOf(seen: Survey, { distance, attributes }: Group): Shown {
  const { integral } = attributes.minplus;
  return {
    title: seen.height < distance.rows || seen.width < distance.columns ? "Mean distance in each pixel" : "Distance",
    pixels: seen.sums.map((sum, pixel) => sum / (seen.counts[pixel] as number)),
    bars: barsOf(seen, integral),
    axis: "distance",
    integral,
  };
}

function closureOf(seen: Survey, { distance: { rows, columns } }: Group): Shown {
  const cellsIn = (pixel: number, cells: number, pixels: number) =>
    Math.ceil(((pixel + 1) * cells) / pixels) - Math.ceil((pixel * cells) / pixels);
  const bars = { first: 0, width: 5, counts: new Array<number>(20).fill(0), below: 0, above: 0 };
  const pixels = seen.counts.map((reached, pixel) => {
    const [row, column] = [Math.floor(pixel / seen.width), pixel % seen.width];
    const percent = (100 * reached) / (cellsIn(row, rows, seen.height) * cellsIn(column, columns, seen.width));
    const bar = Math.min(bars.counts.length - 1, Math.floor(percent / bars.width));
    bars.counts[bar] = (bars.counts[bar] as number) + reached;
    return percent || Number.NaN;
  });
  return {
    title: "Reachable pairs of each pixel, in %",
    pixels,
    bars,
    axis: "% reachable in a pixel",
    integral: false,
  };
}

function tickBelow(canvas: Canvas, label: string, x: number, room = LABEL_WIDTH): void {
  canvas.box({ left: x, top: BOTTOM + 1, width: 1, height: TICK }, INK);
  canvas.text(label, x, BOTTOM + 22, { align: "center", room });
}

/** Places on an axis of ids, evenly spread, whose labels have `room` pixels each. */
function labelledPlaces(ids: IdList, room: number): number[] {
  const most = Math.floor(MAP.width / room);
  if (ids.length <= most) return [...steps(0, ids.length)];
  const count = Math.min(most, 6);
  return Array.from(steps(0, count), (index) => Math.round((index * (ids.length - 1)) / (count - 1)));
}

function drawMap(canvas: Canvas, { width, height }: Survey, pixels: Float64Array, quantiles: Quantile[]): void {
  const colours = Array.from(pixels, (value) =>
    Number.isNaN(value) ? UNREACHABLE : colourAt(shareOf(value, quantiles)),
  );
  canvas.image(MAP, (x, y) => {
    const [row, column] = [Math.floor((y * height) / MAP.height), Math.floor((x * width) / MAP.width)];
    return colours[row * width + column] as Colour;
  });
}

function drawMapAxes(canvas: Canvas, sources: IdList, targets: IdList): void {
  const middle = (ids: IdList, place: number) => ((place + 0.5) / ids.length) * MAP.width;
  for (const place of labelledPlaces(sources, LINE_HEIGHT)) {
    const y = MAP.top + middle(sources, place);
    canvas.box({ left: MAP.left - TICK - 1, top: y, width: TICK, height: 1 }, INK);
    canvas.text(sources.at(place), MAP.left - 2 * TICK, y, { align: "right", room: LABEL_WIDTH });
  }
  const widest = Math.max(...labelledPlaces(targets, LINE_HEIGHT).map((place) => canvas.widthOf(targets.at(place))));
  // A long id is cut to half its room before its neighbours go without a label.
  const places = labelledPlaces(targets, Math.max(LINE_HEIGHT, Math.min(widest + TICK, LABEL_WIDTH / 2)));
  for (const place of places) {
    tickBelow(canvas, targets.at(place), MAP.left + middle(targets, place), MAP.width / places.length - 2);
  }
  canvas.text("source", 22, MAP.top + MAP.height / 2, { align: "center", colour: FAINT, upright: true });
  canvas.text("target", MAP.left + MAP.width / 2, BOTTOM + 60, { align: "center", colour: FAINT });
}

function drawKey(canvas: Canvas, quantiles: Quantile[], unreachable: string): void {
  canvas.image(KEY, (_, y) => colourAt(1 - y / (KEY.height - 1)));
  let next = 0;
  for (const { value, share } of quantiles) {
    if (share < 1 && (share < next || share > 1 - LINE_HEIGHT / KEY.height)) continue;
    next = share + 1 / 8;
    const y = BOTTOM - 1 - share * (KEY.height - 1);
    canvas.box({ left: KEY.left + KEY.width + 1, top: y, width: TICK, height: 1 }, INK);
    canvas.text(brief(value), KEY.left + KEY.width + 2 * TICK, y);
  }
  canvas.image({ ...KEY, top: BOTTOM + 49, height: KEY.width }, () => UNREACHABLE);
  canvas.text(unreachable, KEY.left + KEY.width + 2 * TICK, BOTTOM + 60, { colour: FAINT });
}

function drawHistogram(canvas: Canvas, { bars, axis, integral }: Shown, quantiles: Quantile[]): void {
  const { first, width, counts, below, above } = bars;
  const tallest = Math.max(1, ...counts) * 1.04;
  for (const count of ticksIn(0, tallest, 8, 1)) {
    const y = BOTTOM - (count / tallest) * CHART.height;
    canvas.box({ ...CHART, top: y, height: 1 }, count === 0 ? INK : GRID);
    canvas.text(brief(count), CHART.left - 2 * TICK, y, { align: "right" });
  }
  // A bar of integers is centred on them.
  const low = first - (integral ? 0.5 : 0);
  const across = CHART.width / counts.length;
  for (const [bar, count] of counts.entries()) {
    if (count === 0) continue;
    const height = Math.max(1, (count / tallest) * CHART.height);
    const colour = colourAt(shareOf(low + (bar + 0.5) * width, quantiles));
    canvas.box({ left: CHART.left + bar * across + 1, top: BOTTOM - height, width: across - 1, height }, colour);
  }
  for (const value of ticksIn(low, low + width * counts.length, 6, integral ? 1 : 0)) {
    tickBelow(canvas, brief(value), CHART.left + ((value - low) / width) * across);
  }
  const far = [below > 0 && `${brief(below)} far below`, above > 0 && `${brief(above)} far above`].filter(Boolean);
  const right = CHART.left + CHART.width;
  if (far.length > 0) canvas.text(`off the axis: ${far.join(", ")}`, right, BOTTOM + 84, { align: "right", size: 15 });
  canvas.text("pairs", CHART.left - 86, CHART.top + CHART.height / 2, {
    align: "center",
    colour: FAINT,
    upright: true,
  });
  canvas.text(axis, CHART.left + CHART.width / 2, BOTTOM + 60, { align: "center", colour: FAINT });
}

export async function drawResult(group: Group, format: PictureFormat, signal?: AbortSignal): Promise<Buffer> {
  const { distance, attributes } = group;
  if (group.ofPairs)
    throw new InputError(`${group.path} holds pairs, not a matrix. Use --sources and --targets for a plot.`);
  if (distance.rows * distance.columns === 0) throw new InputError(`${group.path} has no cells to plot.`);
  const seen = await survey(group, MAP.width, signal);
  const shown = group.type === "bool" ? closureOf(seen, group) : distancesOf(seen, group);
  const quantiles = quantilesOf(shown.pixels.filter((value) => !Number.isNaN(value)));

  const canvas = new Canvas(SIZE.width, SIZE.height, format);
  drawMap(canvas, seen, shown.pixels, quantiles);
  drawMapAxes(canvas, await group.ids("source"), await group.ids("target"));
  const beyond = attributes.cutoff === null ? "unreachable" : `not within ${brief(Number(attributes.cutoff))}`;
  drawKey(canvas, quantiles, attributes.minplus.nearest ? "not among the nearest" : beyond);
  drawHistogram(canvas, shown, quantiles);

  const size = `${counted(distance.rows, "source")} by ${counted(distance.columns, "target")}`;
  canvas.text(basename(group.path), MAP.left, 42, { size: 28, room: SIZE.width - 2 * MAP.left });
  canvas.text(`${shown.title}, ${size}`, MAP.left, MAP.top - 26, { room: CHART.left - MAP.left - 40 });
  canvas.text(counted(attributes.summary.reachablePairs, "reachable pair"), CHART.left, CHART.top - 26);
  return canvas.encode();
}
