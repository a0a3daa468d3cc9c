import type { z } from "zod";
import type { Fields } from "../setting";
import type { Topic } from "../topic";
import { admin, admins } from "../values/azure-values";
import { distinct, integer, listOf, matching, object, oneOf, scalar } from "../values/basic";

const namespace = scalar(
  matching(
    /^[a-z0-9]([-a-z0-9]{0,61}[a-z0-9])?$/,
    "a namespace's name: up to 63 small letters, digits and inner hyphens",
  ),
);

const accessEntry = object({
  ...admin.shape,
  role: oneOf(["reader", "writer", "admin"]),
  // An empty list must not come to mean the whole cluster.
  namespaces: listOf(namespace, { least: 1 }).transform(distinct).optional(),
}).refine(
  // On the whole cluster, Azure's RBAC Admin may delete volumes and make anybody a cluster admin.
  ({ role, namespaces }) => role !== "admin" || !!namespaces,
  "given namespaces with the role admin. Whoever administers the whole cluster belongs under admins",
);
export type Access = z.output<typeof accessEntry>;

export const peopleFields = {
  admins: {
    type: admins.optional(),
    unset: "everybody who has run `up`",
    description:
      "A list of `objectId` and `type`: `Group`, `User` or `ServicePrincipal`. It must cover whoever deploys.",
  },
  access: {
    type: listOf(accessEntry).default([]),
    description:
      "[Roles for teams](team.md#people): `objectId`, `type`, `role` (`reader`, `writer`, `admin`) and `namespaces`, which `admin` needs.",
  },
  accessTimeoutSeconds: {
    type: integer(1, 3600).default(600),
    description: "How long `up` waits for the admin role to take effect.",
  },
} as const satisfies Fields;

export const people: Topic = { title: "People", stacks: "own", fields: peopleFields };
