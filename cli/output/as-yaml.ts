import { Document, Scalar, visit } from "yaml";
import { printableLines } from "./print";

export function asYaml(data: object): string {
  // Kubernetes's tools read YAML 1.1, in which a bare `no` is false.
  const document = new Document(data, { version: "1.1", aliasDuplicateObjects: false });
  visit(document, {
    Scalar(_, node) {
      // Only between double quotes does an escape stand for its character.
      const text = String(node.value);
      if (printableLines(text) !== text) node.type = Scalar.QUOTE_DOUBLE;
    },
  });
  return document.toString({ lineWidth: 0 });
}
