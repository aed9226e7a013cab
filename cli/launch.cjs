#!/usr/bin/env node
// Becomes dist/minplus.cjs. It runs the bundles of the command from the code that V8 compiled during the build, which
// saves parsing them at each start. Another build of Node parses them as usual.
const { readFileSync } = require("node:fs");
const { pathToFileURL } = require("node:url");
const { Script } = require("node:vm");
const { LABEL, PACKAGES } = require("./bundles.cjs");

/** @type {Map<string, unknown>} */
const loaded = new Map();

/** @param {string} name */
function requirePackage(name) {
  if (!PACKAGES.includes(name)) return require(name);
  if (!loaded.has(name)) loaded.set(name, run(`packages/${name}`));
  return loaded.get(name);
}

/** Returns what the bundle exports. @param {string} name @returns {unknown} */
function run(name) {
  const filename = `${__dirname}/${name}.js`;
  const cache = readFileSync(`${filename}.cache`);
  const cachedData = cache.toString("latin1", 0, LABEL.length) === LABEL ? cache.subarray(LABEL.length) : undefined;
  const script = new Script(readFileSync(filename, "utf8"), { filename, cachedData });
  const importPackage = (/** @type {string} */ specifier) => import(specifier);
  const result = { exports: {} };
  script.runInThisContext()(result, requirePackage, pathToFileURL(__filename).href, importPackage);
  return result.exports;
}

run("command");
