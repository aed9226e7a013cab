import { readFileSync } from "node:fs";

/** The columns of a CSV file that has no quotes, by name. */
export function numberColumns(path: string): Record<string, number[]> {
  const [names, ...rows] = readFileSync(path, "utf8")
    .trim()
    .split("\n")
    .map((line) => line.split(","));
  return Object.fromEntries(names.map((name, column) => [name, rows.map((row) => Number(row[column]))]));
}
