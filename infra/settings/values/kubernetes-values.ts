import { z } from "zod";
import { LABEL_VALUE } from "../../../core";
import { IMAGE_REFERENCE, REPOSITORY_PREFIX } from "../limits";
import { lowerCase, matching, scalar, verbatim } from "./basic";

export const objectName = matching(
  /^[a-z0-9]([-a-z0-9]{0,61}[a-z0-9])?$/,
  "up to 63 lower-case letters, digits and hyphens",
  lowerCase,
);

const DOMAIN_PART = "[a-z0-9]([-a-z0-9]*[a-z0-9])?";
const PREFIX = String.raw`(?=[^/]{1,253}/)${DOMAIN_PART}(\.${DOMAIN_PART})*/`;

export const labelKey = matching(
  new RegExp(String.raw`^(${PREFIX})?[A-Za-z0-9]([-\w.]{0,61}[A-Za-z0-9])?$`),
  "a Kubernetes label key such as example.com/team",
);
export const labelValue = scalar(matching(LABEL_VALUE, "a Kubernetes label value"));

// From NAP's NodePool CRD, karpenter-provider-azure v1.14.0.
const RESTRICTED_LABELS = [
  "kubernetes.io/hostname",
  "agentpool",
  "storageprofile",
  "storagetier",
  "accelerator",
];
const OPEN_LABELS_OF_RESTRICTED_DOMAINS = {
  "karpenter.sh": ["capacity-type"],
  "karpenter.azure.com": [
    "aksnodeclass",
    "placement-scope",
    "sku-cpu",
    "sku-family",
    "sku-gpu-count",
    "sku-gpu-manufacturer",
    "sku-gpu-name",
    "sku-memory",
    "sku-name",
    "sku-networking-accelerated",
    "sku-series",
    "sku-storage-ephemeralos-maxsize",
    "sku-storage-premium-capable",
    "sku-storage-ultra-ssd",
    "sku-version",
  ],
  "kubernetes.azure.com": [
    "cluster",
    "ebpf-dataplane",
    "ebpf-host-routing",
    "fips_enabled",
    "hostedvm",
    "mode",
    "network-policy",
    "os-sku",
    "priority",
    "scalesetpriority",
    "sku-cpu",
    "sku-memory",
  ],
};

/** What a pool's key must be, if the CRD refuses `key`. */
function restrictionOn(key: string): string | undefined {
  if (RESTRICTED_LABELS.includes(key)) return "a key that NAP does not keep for itself";
  const prefix = key.replace(/\/.*/, "");
  for (const [domain, names] of Object.entries(OPEN_LABELS_OF_RESTRICTED_DOMAINS)) {
    if (prefix.endsWith(domain) && !names.some((name) => key === `${domain}/${name}`)) {
      return `a key outside ${domain}, where NAP allows only ${names.join(", ")}`;
    }
  }
  return undefined;
}

/** A key that a NodePool may have among its labels or requirements. */
export const poolLabelKey = labelKey.pipe(
  z.string().refine((key) => !restrictionOn(key), {
    error: ({ input }) => restrictionOn(String(input)),
  }),
);

const withoutScheme = (address: string): string => address.replace(/^https:\/\/|\/$/gi, "");

export const image = matching(
  IMAGE_REFERENCE,
  "an image with its registry: HOST/NAME:TAG or HOST/NAME@DIGEST",
  withoutScheme,
);

export const registry = matching(
  REPOSITORY_PREFIX,
  "a registry such as myregistry.azurecr.io/team",
  withoutScheme,
);

export const imagePullSecret = verbatim(/^\s*\{[^]*"auths"/, "the JSON of a Docker config file");

/** Its `v` stays as it is typed, because a mirror may hold the chart under either tag. */
export const chartVersion = matching(
  /^v?\d+\.\d+\.\d+(-[\w.]+)?$/,
  "a version such as v1.21.3",
  (version) => version.replace(/^V/, "v"),
);
