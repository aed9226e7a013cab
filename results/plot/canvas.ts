// What a figure is drawn on. Skia does the drawing, as pixels or as SVG.
import { createRequire } from "node:module";
import { createCanvas, GlobalFonts, ImageData, type SKRSContext2D, SvgExportFlag } from "@napi-rs/canvas";
import type { Colour } from "./colours.js";

export type PictureFormat = "png" | "svg";

export interface Box {
  left: number;
  top: number;
  width: number;
  height: number;
}

export interface TextStyle {
  size?: number;
  align?: "left" | "center" | "right";
  colour?: Colour;
  /** Whether it reads upwards. */
  upright?: boolean;
  /** Longer text is cut to this width, and ends in an ellipsis. */
  room?: number;
}

export const INK: Colour = [40, 40, 48];
const TEXT_SIZE = 18;
const FONT = "minplus plot";
/** More than fit across a figure, so that measuring a huge id takes no time. */
const MAX_LETTERS = 300;
const CLIP_NAME = /\bcl_[0-9a-f]+/g;

GlobalFonts.registerFromPath(createRequire(import.meta.url).resolve("dejavu-fonts-ttf/ttf/DejaVuSans.ttf"), FONT);

const css = (colour: Colour): string => `rgb(${colour.join()})`;

/** A picture, white at first. */
export class Canvas {
  private readonly context: SKRSContext2D;
  readonly encode: () => Promise<Buffer>;

  constructor(width: number, height: number, format: PictureFormat) {
    if (format === "svg") {
      // As outlines, text looks the same to a reader who lacks the font.
      const drawing = createCanvas(width, height, SvgExportFlag.ConvertTextToPaths);
      this.context = drawing.getContext("2d");
      this.encode = async () => tidied(drawing.getContent(), width, height);
    } else {
      const pixels = createCanvas(width, height);
      this.context = pixels.getContext("2d");
      this.encode = () => pixels.encode("png");
    }
    this.context.textBaseline = "middle";
    this.box({ left: 0, top: 0, width, height }, [255, 255, 255]);
  }

  /** Edges are rounded to pixels, so that they are sharp. */
  box({ left, top, width, height }: Box, colour: Colour): void {
    const [x, y] = [Math.round(left), Math.round(top)];
    this.context.fillStyle = css(colour);
    this.context.fillRect(x, y, Math.round(left + width) - x, Math.round(top + height) - y);
  }

  /** Fills a box of whole pixels, and frames it. */
  image({ left, top, width, height }: Box, colourOf: (x: number, y: number) => Colour): void {
    const bytes = new Uint8ClampedArray(4 * width * height).fill(255);
    for (let y = 0; y < height; y++) {
      for (let x = 0; x < width; x++) bytes.set(colourOf(x, y), 4 * (y * width + x));
    }
    const image = createCanvas(width, height);
    image.getContext("2d").putImageData(new ImageData(bytes, width, height), 0, 0);
    this.box({ left: left - 1, top: top - 1, width: width + 2, height: height + 2 }, INK);
    this.context.drawImage(image, left, top);
  }

  widthOf(words: string, { size = TEXT_SIZE }: TextStyle = {}): number {
    this.context.font = `${size}px "${FONT}"`;
    return this.context.measureText(printable(words).join("")).width;
  }

  /** `y` is the middle of the letters. */
  text(words: string, x: number, y: number, style: TextStyle = {}): void {
    const { align = "left", colour = INK, upright = false, room = Infinity } = style;
    const letters = printable(words);
    while (this.widthOf(letters.join(""), style) > room && letters.length > 1) letters.splice(-2, 2, "…");
    const { context } = this;
    context.save();
    context.translate(x, y);
    if (upright) context.rotate(-Math.PI / 2);
    context.textAlign = align;
    context.fillStyle = css(colour);
    context.fillText(letters.join(""), 0, 0);
    context.restore();
  }
}

function printable(words: string): string[] {
  return [...words.slice(0, MAX_LETTERS).replace(/[\p{Cc}\p{Cs}]/gu, "\ufffd")];
}

/**
 * Skia gives no view box, without which an SVG keeps its size in a page, and lets a viewer blur the map's cells. It
 * also numbers its clips across all pictures of the process, so that the same picture would differ each time.
 */
function tidied(svg: Buffer, width: number, height: number): Buffer {
  const attributes = `viewBox="0 0 ${width} ${height}" style="image-rendering:pixelated"`;
  const text = svg.toString().replace("<svg ", `<svg ${attributes} `);
  const clips = [...new Set(text.match(CLIP_NAME))];
  return Buffer.from(text.replace(CLIP_NAME, (name) => `clip${clips.indexOf(name)}`));
}
