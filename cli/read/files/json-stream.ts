import { messageOf } from "../../../core";

export interface JsonDocument {
  text: string;
  value: unknown;
}

/** One JSON value, or several in a row as jq prints them. Undefined for anything else. */
export function jsonDocuments(text: string): JsonDocument[] | undefined {
  if (!/^\s*[[{]/.test(text)) return undefined;
  const documents: JsonDocument[] = [];
  for (let rest = text; rest !== "";) {
    const first = firstDocument(rest);
    if (!first) return undefined;
    documents.push(first);
    rest = rest.slice(first.text.length);
  }
  return documents;
}

function firstDocument(text: string): JsonDocument | undefined {
  try {
    return { text, value: JSON.parse(text) };
  } catch (error) {
    // The parser says where the first value ended.
    const end = /after JSON at position (\d+)/.exec(messageOf(error))?.[1];
    return end ? firstDocument(text.slice(0, Number(end))) : undefined;
  }
}
