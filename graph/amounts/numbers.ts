// The numbers of a table of amounts, which may have a decimal point or a decimal comma.
export type Mark = "point" | "comma";

const spelling = (mark: string, other: string) =>
  new RegExp(
    `^([-+\u2212]?)([1-9]\\d{0,2}(?:[${other}' \u00a0\u202f]\\d{3})+|\\d+|(?=[${mark}]\\d))(?:[${mark}](\\d*))?(e[-+]?\\d+)?$`,
    "i",
  );
const SPELLINGS = { point: spelling(".", ","), comma: spelling(",", ".") };

/** NaN unless the cell is a number with that decimal mark. The other mark, or a space, may group thousands. */
export function numberIn(cell: string, mark: Mark): number {
  if (/^\d+$/.test(cell)) return Number(cell);
  const match = SPELLINGS[mark].exec(cell);
  if (!match) return Number.NaN;
  const [, sign, whole = "", fraction = "", exponent = ""] = match;
  return Number(`${sign && sign !== "+" ? "-" : ""}0${whole.replace(/\D/g, "")}.${fraction}${exponent}`);
}

/** The one mark with which the cell is a number, if it shows one. */
export function markShownBy(cell: string): Mark | undefined {
  if (!/[.,]/.test(cell)) return undefined;
  const [point, comma] = [SPELLINGS.point.test(cell), SPELLINGS.comma.test(cell)];
  return point === comma ? undefined : point ? "point" : "comma";
}

export const isNumber = (cell: string): boolean => SPELLINGS.point.test(cell) || SPELLINGS.comma.test(cell);

export const isMissing = (cell: string): boolean => /^(|#?n\/?a|nan|null|none)$/i.test(cell);
