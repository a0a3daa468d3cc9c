# The least rights for each pv-zone-fix command. Bind only those that you need (docs/cli.md).
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata: { name: pv-zone-fix-explain }
rules:
  - apiGroups: [""]
    resources: [pods, persistentvolumeclaims, persistentvolumes, nodes, events]
    verbs: [list]
  - apiGroups: [storage.k8s.io]
    resources: [storageclasses, volumeattachments, csinodes]
    verbs: [list]
  - { apiGroups: [karpenter.sh], resources: [nodepools, nodeclaims], verbs: [list] }
  # Optional. It shows whether a StatefulSet or its claims have an operator.
  - { apiGroups: [apps], resources: [statefulsets], verbs: [list] }
  # Optional. It shows the holds of repair and migrate.
  - {
      apiGroups: [admissionregistration.k8s.io],
      resources: [validatingadmissionpolicies],
      verbs: [list],
    }
  # Optional. It tells an empty namespace from a mistyped one.
  - { apiGroups: [""], resources: [namespaces], verbs: [get] }
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata: { name: pv-zone-fix-scan }
rules:
  - { apiGroups: [""], resources: [persistentvolumes, pods], verbs: [list] }
  # Optional. With them a target or -l finds its claims.
  - { apiGroups: [""], resources: [persistentvolumeclaims], verbs: [list] }
  - { apiGroups: [apps], resources: [statefulsets, deployments], verbs: [list] }
  # Optional. It tells an empty namespace from a mistyped one.
  - { apiGroups: [""], resources: [namespaces], verbs: [get] }
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata: { name: pv-zone-fix-verify }
rules:
  - { apiGroups: [""], resources: [persistentvolumes], verbs: [create] }
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata: { name: pv-zone-fix-probe }
rules:
  - { apiGroups: [karpenter.sh], resources: [nodepools], verbs: [list, create, delete] }
  - { apiGroups: [karpenter.sh], resources: [nodeclaims], verbs: [list, delete] }
  - { apiGroups: [""], resources: [persistentvolumes], verbs: [create, delete] }
  # Only for a pool that lists no zones, and without --zones.
  - { apiGroups: [""], resources: [nodes], verbs: [list] }
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata: { name: pv-zone-fix-probe, namespace: default }
rules:
  - { apiGroups: [""], resources: [pods, persistentvolumeclaims], verbs: [create, delete] }
  - { apiGroups: [""], resources: [events], verbs: [list] }
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata: { name: pv-zone-fix-repair }
rules:
  - { apiGroups: [""], resources: [persistentvolumes], verbs: [get, list, create, patch, delete] }
  - { apiGroups: [""], resources: [persistentvolumeclaims], verbs: [get] }
  - { apiGroups: [storage.k8s.io], resources: [volumeattachments], verbs: [list] }
  # Optional. Without it a claim stays Lost until the volume controller's next resync, up to 15 s.
  - { apiGroups: [""], resources: [persistentvolumeclaims], verbs: [patch] }
  # Optional. It names the pod that keeps a volume attached.
  - { apiGroups: [""], resources: [pods], verbs: [list] }
  # Optional. With them sts/NAME, deploy/NAME and -l find their claims.
  - { apiGroups: [""], resources: [persistentvolumeclaims], verbs: [list] }
  - { apiGroups: [apps], resources: [statefulsets, deployments], verbs: [list] }
  # Optional. They show a webhook that blocks every change to a volume, and a hold that was left.
  - apiGroups: [admissionregistration.k8s.io]
    resources: [mutatingwebhookconfigurations, validatingadmissionpolicies]
    verbs: [list]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata: { name: pv-zone-fix-repair, namespace: kube-system }
rules:
  - { apiGroups: [""], resources: [configmaps], verbs: [get, list, create, update, delete] }
