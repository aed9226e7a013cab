#!/usr/bin/env node
// Becomes dist/minplus.cjs. It runs the bundle of the command from the code that V8 compiled during the build, which
// saves parsing the bundle at each start. Another build of Node parses the bundle as usual.
const { readFileSync, statSync } = require("node:fs");
const { pathToFileURL } = require("node:url");
const { Script } = require("node:vm");

const filename = `${__dirname}/command.js`;
const cache = readFileSync(`${filename}.cache`);
// V8 checks only its own version, which builds of Node share although they patch and configure it differently.
const label = `${process.version} ${process.platform} ${process.arch} ${statSync(process.execPath).size}\n`;
const cachedData = cache.toString("latin1", 0, label.length) === label ? cache.subarray(label.length) : undefined;
const script = new Script(readFileSync(filename, "utf8"), { filename, cachedData });
script.runInThisContext()(require, pathToFileURL(__filename).href, (/** @type {string} */ name) => import(name));
