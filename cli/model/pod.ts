import { z } from "zod";

const podVolume = z.object({
  name: z.string(),
  persistentVolumeClaim: z.object({ claimName: z.string() }).optional(),
  ephemeral: z.object({}).optional(),
});

export const podVolumes = z.array(podVolume).default([]);

export const pod = z.object({
  metadata: z.object({ name: z.string(), namespace: z.string() }),
  spec: z.object({ volumes: podVolumes }),
});

type Pod = z.output<typeof pod>;

/** An ephemeral volume's claim is named after the pod. */
export const claimsOf = ({ metadata, spec }: Pod): { name: string; isEphemeral: boolean }[] =>
  spec.volumes.flatMap(({ name, persistentVolumeClaim, ephemeral }) => {
    const claim = ephemeral ? `${metadata.name}-${name}` : persistentVolumeClaim?.claimName;
    return claim ? [{ name: claim, isEphemeral: ephemeral !== undefined }] : [];
  });

/** As NAMESPACE/NAME. */
export const claimKeysOf = (user: Pod): string[] =>
  claimsOf(user).map(({ name }) => `${user.metadata.namespace}/${name}`);
