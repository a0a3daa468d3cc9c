import { field } from "../../core";
import type { Api } from "../read/api";

export interface Right {
  group?: string;
  resource: string;
  subresource?: string;
  namespace?: string;
  verbs: string[];
}

/** Those of `rights` that the caller lacks, as in "delete persistentvolumes". */
export async function missingRights(api: Api, rights: Right[]): Promise<string[]> {
  const wanted = rights.flatMap(({ verbs, ...what }) => verbs.map((verb) => ({ ...what, verb })));
  const missing = await Promise.all(
    wanted.map(async (resourceAttributes) => {
      const path = "/apis/authorization.k8s.io/v1/selfsubjectaccessreviews";
      const review = await api.send("POST", path, { spec: { resourceAttributes } });
      const { verb, resource, subresource, namespace } = resourceAttributes;
      if (field(field(review, "status"), "allowed")) return [];
      const what = subresource ? `${resource}/${subresource}` : resource;
      return [`${verb} ${what}${namespace ? ` in ${namespace}` : ""}`];
    }),
  );
  return missing.flat();
}
