/** Each format's first bytes, in hex, and where they stand. */
const FORMATS = [
  { name: "gzip", magic: "1f8b08", unpack: "tar -xzf or gunzip" },
  { name: "zip", magic: "504b0304", unpack: "unzip" },
  { name: "zstd", magic: "28b52ffd", unpack: "tar -xf or unzstd" },
  { name: "xz", magic: "fd377a585a00", unpack: "tar -xJf or unxz" },
  { name: "bzip2", magic: "314159265359", at: 4, unpack: "tar -xjf or bunzip2" },
  { name: "tar", magic: "757374617200", at: 257, unpack: "tar -xf" },
  { name: "tar", magic: "7573746172202000", at: 257, unpack: "tar -xf" },
];

/** A Velero backup or a support bundle comes packed. */
export function refuseArchive(bytes: Buffer): void {
  const format = FORMATS.find(
    ({ magic, at = 0 }) => bytes.toString("hex", at, at + magic.length / 2) === magic,
  );
  if (!format) return;
  throw new Error(
    `it is a ${format.name} archive. Unpack it with ${format.unpack}, and give the files or their folder`,
  );
}
