// What a component made in earlier runs, told from the rest of the stack's state.
import { isDeepStrictEqual } from "node:util";
import { nameOf, textOf, type StoredResource } from "./stored-resource";

/** The whole name that a component called `component` gives to such a child. */
export type Naming = (component: string, child: StoredResource) => string;

/** For a child that is named after its object in the cluster. */
export const byObjectName: Naming = (component, child) => `${component}-${nameOf(child)}`;

/**
 * A component's outputs are its `name`, and in `made` the IDs of what it has made. A run that fails
 * halfway does not write them. So a resource is the component's too if it has the very URN that the
 * component would give it.
 */
export class PriorState {
  /** The component's own outputs. */
  readonly record: Record<string, unknown>;
  private readonly made: unknown[];
  readonly stored: StoredResource;
  /** Its stored name, and an earlier one. Under an alias it is stored anew before its children are. */
  private readonly names: string[];

  /** `component` has today's URN, and the outputs that the engine has kept for it. */
  constructor(
    component: StoredResource,
    readonly all: StoredResource[],
  ) {
    const { urn, outputs } = component;
    const hasOutputs = Object.keys(outputs).length > 0;
    const underAlias = all.find((other) => hasOutputs && isDeepStrictEqual(other.outputs, outputs));
    this.stored = all.find((other) => other.urn === urn) ?? underAlias ?? component;
    this.record = outputs;
    this.names = [this.stored.name, textOf(component, "name")].flatMap((name) => name ?? []);
    this.made = Array.isArray(outputs.made) ? outputs.made : [];
  }

  /** Those with the expected URN come first. */
  children(type: string, naming: Naming = (component) => component): StoredResource[] {
    const ofType = this.all.filter((resource) => resource.type === type);
    const expected = ofType.filter((resource) => this.hasExpectedUrn(resource, naming));
    const recorded = ofType.filter(({ id }) => id && this.made.includes(id));
    return [...new Set([...expected, ...recorded])];
  }

  /** The one child of this type, which is named as the component is. */
  child(type: string): StoredResource | undefined {
    return this.children(type)[0];
  }

  /** The name that a child had before `pulumi state rename`, if it has been given another. */
  formerName(child: StoredResource | undefined): string | undefined {
    return child && !this.names.includes(child.name) ? this.stored.name : undefined;
  }

  private hasExpectedUrn(resource: StoredResource, naming: Naming): boolean {
    const { parentTypes, type } = this.stored;
    const isBelow = [...parentTypes, type].every((each, at) => resource.parentTypes[at] === each);
    return isBelow && this.names.some((name) => resource.name === naming(name, resource));
  }
}
