// What scripts/bundle-command.js, which writes the command's bundles, and launch.cjs, which runs them, must agree on.
const { statSync } = require("node:fs");

/**
 * Each of these has a bundle of its own, which is read only if a command needs the package. Loading their four hundred
 * files one by one would be about half of the time that a server or a cluster's client takes to start.
 */
exports.PACKAGES = ["@grpc/grpc-js", "commander", "nats", "pino", "prom-client", "protobufjs", "zod"];

/**
 * Begins the file of a bundle's compiled code. V8 checks only its own version, which builds of Node share although they
 * patch and configure it differently.
 */
exports.LABEL = `${process.version} ${process.platform} ${process.arch} ${statSync(process.execPath).size}\n`;
