import { generate } from "selfsigned";

export interface Pem {
  cert: string;
  key: string;
}

/** A self-signed pair for 127.0.0.1, and for any `hosts` that a proxy leads there. */
export async function loopbackKeyPair(notAfterDate?: Date, hosts: string[] = []): Promise<Pem> {
  const { cert, private: key } = await generate([{ name: "commonName", value: "127.0.0.1" }], {
    keyType: "ec",
    algorithm: "sha256",
    notBeforeDate: new Date(0),
    notAfterDate: notAfterDate ?? new Date(Date.now() + 86_400_000),
    extensions: [
      {
        name: "subjectAltName",
        altNames: [
          { type: 7, ip: "127.0.0.1" },
          ...hosts.map((value) => ({ type: 2 as const, value })),
        ],
      },
    ],
  });
  return { cert, key };
}
