import type { meta } from "@pulumi/kubernetes/types/input";
import * as pulumi from "@pulumi/pulumi";
import { lift } from "../pulumi/inputs";
import { OWNER_LABEL, ownerLabelValue } from "../names";

type Metadata = meta.v1.ObjectMeta;

const mark: pulumi.ResourceTransformation = ({ type, props, opts }) => {
  // A patch is of somebody else's object.
  if (!props.metadata || !type.startsWith("kubernetes:") || type.endsWith("Patch"))
    return undefined;
  const metadata = lift<Metadata, Metadata>(props.metadata, (given) => ({
    ...given,
    labels: { ...given.labels, [OWNER_LABEL]: ownerLabelValue() },
    annotations: { ...given.annotations, "pulumi.com/patchForce": "true" },
  }));
  return { props: { ...props, metadata }, opts };
};

/**
 * Options for a component of Kubernetes objects. Each is labelled as this stack's, and `up` puts its
 * declared values back after an edit by hand, where it would otherwise stop at a conflict.
 */
export const declared = (opts?: pulumi.ComponentResourceOptions): pulumi.ComponentResourceOptions =>
  pulumi.mergeOptions(opts, { transformations: [mark] });
