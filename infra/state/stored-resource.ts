// One entry of the stack's state, as far as the engine shows it to a program.
import { field } from "../../core";

export interface StoredResource {
  urn: string;
  /** The types of its parents, outermost first. */
  parentTypes: string[];
  type: string;
  name: string;
  /** Azure's resource ID, or a Kubernetes object's UID. A creation that failed may have none. */
  id?: string;
  outputs: Record<string, unknown>;
  /** The outputs that are secrets, whole or in part. */
  secretOutputs?: string[];
  /** Marks a component's namespace that Pulumi would delete if the component left the program. */
  lacksRetention?: true;
}

export function storedResource(urn: string, outputs: Record<string, unknown>): StoredResource {
  const [, , types = "", ...name] = urn.split("::");
  const parentTypes = types.split("$");
  const type = parentTypes.pop() ?? "";
  const id = field(outputs.metadata, "uid") ?? outputs.id;
  const resource = { urn, parentTypes, type, name: name.join("::"), outputs };
  return typeof id === "string" ? { ...resource, id } : resource;
}

export function textOf(resource: StoredResource | undefined, key: string): string | undefined {
  const value = resource?.outputs[key];
  return typeof value === "string" ? value : undefined;
}

/** The name of a Kubernetes object in its cluster. */
export const nameOf = ({ outputs }: StoredResource): string =>
  String(field(outputs.metadata, "name"));

/** As NAMESPACE/NAME, or the name alone for an object of the whole cluster. */
export const fullNameOf = (metadata: unknown): string =>
  [field(metadata, "namespace"), field(metadata, "name")].filter(Boolean).join("/");
