import * as pulumi from "@pulumi/pulumi";
import { OWNER_ID, OWNER_LABEL, ownerLabelValue } from "../names";
import { withOverrides } from "../pulumi/merge";

/** A patch is of somebody else's object. */
export const isOwnedObject = (type: string, props: pulumi.Inputs): boolean =>
  !!props.metadata && type.startsWith("kubernetes:") && !type.endsWith("Patch");

/** Key by key, so that an annotation which a preview does not know leaves the name known. */
export const withMarks = (props: pulumi.Inputs, ownerId?: pulumi.Input<string>): pulumi.Inputs =>
  withOverrides(props, {
    metadata: {
      labels: { [OWNER_LABEL]: ownerLabelValue() },
      annotations: { "pulumi.com/patchForce": "true", [OWNER_ID]: ownerId },
    },
  });

export const markAsOwn =
  (ownerId?: pulumi.Input<string>): pulumi.ResourceTransformation =>
  ({ type, props, opts }) =>
    isOwnedObject(type, props) ? { props: withMarks(props, ownerId), opts } : undefined;

/**
 * Options for a component of Kubernetes objects. Each is labelled as this stack's, and `up` puts its
 * declared values back after an edit by hand, where it would otherwise stop at a conflict.
 */
export const withOwnerLabel = (
  opts?: pulumi.ComponentResourceOptions,
): pulumi.ComponentResourceOptions => pulumi.mergeOptions(opts, { transformations: [markAsOwn()] });
