// Packages that exist only as ES modules. They are imported here alone, because scripts/bundle-command.js turns every
// other import into a `require`.

export async function loadZstd() {
  const { ZSTDDecoder } = await import("zstddec/stream");
  const decoder = new ZSTDDecoder();
  await decoder.init();
  return decoder;
}

export async function loadParquet() {
  const [metadata, column, datapage, encoding, convert, { compressors }] = await Promise.all([
    import("hyparquet/src/metadata.js"),
    import("hyparquet/src/column.js"),
    import("hyparquet/src/datapage.js"),
    import("hyparquet/src/encoding.js"),
    import("hyparquet/src/convert.js"),
    import("hyparquet-compressors"),
  ]);
  return { ...metadata, ...column, ...datapage, ...encoding, ...convert, compressors };
}

export async function loadParquetWriter() {
  const [{ ByteWriter }, { writeMetadata }] = await Promise.all([
    import("hyparquet-writer/src/bytewriter.js"),
    import("hyparquet-writer/src/metadata.js"),
  ]);
  return { ByteWriter, writeMetadata };
}
