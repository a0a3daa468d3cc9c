import { getBOMEncoding, legacyHookDecode } from "@exodus/bytes/encoding-lite.js";
import { utf16fromString } from "@exodus/bytes/utf16.js";

export interface Decoded {
  text: string;
  /**
   * Turns text back into bytes of the same encoding, with the same byte-order mark. It throws if
   * the file has bytes that `text` could not hold, since writing the result would lose them.
   */
  encode(text: string): Buffer;
}

const ENCODERS = {
  "utf-8": (text: string) => Buffer.from(text),
  "utf-16le": (text: string) => Buffer.from(utf16fromString(text, "uint8-le")),
  "utf-16be": (text: string) => Buffer.from(utf16fromString(text, "uint8-be")),
};

/** UTF-8, unless a byte-order mark says UTF-16. Bytes that are not valid there become U+FFFD. */
export function decode(bytes: Buffer): Decoded {
  const text = legacyHookDecode(bytes);
  if (text.includes("\0")) {
    throw new Error(
      "it is not text in UTF-8, or in UTF-16 with a byte-order mark. Save it as UTF-8",
    );
  }
  const marked = getBOMEncoding(bytes);
  const toBytes = (content: string): Buffer =>
    marked ? ENCODERS[marked](`\ufeff${content}`) : Buffer.from(content);
  return {
    text,
    encode(changed) {
      if (toBytes(text).equals(bytes)) return toBytes(changed);
      const name = (marked ?? "utf-8").toUpperCase();
      throw new Error(
        `it is not valid ${name}, so writing it back would change other text. Save it as UTF-8`,
      );
    },
  };
}
