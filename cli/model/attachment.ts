import { z } from "zod";
import { briefMetadata, optional } from "./metadata";

const failure = z.object({ message: z.string().default("") }).optional();
export const attachment = z.object({
  metadata: briefMetadata,
  spec: z.object({
    attacher: optional,
    nodeName: z.string(),
    source: z.object({ persistentVolumeName: optional }),
  }),
  status: z
    .object({ attached: z.boolean().optional(), attachError: failure, detachError: failure })
    .prefault({}),
});

export type Attachment = z.output<typeof attachment>;
