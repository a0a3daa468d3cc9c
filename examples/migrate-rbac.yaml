# The least rights for the commands that stop pods (docs/commands/migrate.md). Whoever may create
# admission policies and patch StatefulSets can do much else: bind these only while you need them.
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata: { name: pv-zone-fix-migrate }
rules:
  - {
      apiGroups: [""],
      resources: [persistentvolumes, persistentvolumeclaims],
      verbs: [get, list, create, patch, delete],
    }
  - { apiGroups: [""], resources: [pods, nodes, events], verbs: [list] }
  - { apiGroups: [""], resources: [pods/eviction], verbs: [create] }
  - { apiGroups: [policy], resources: [poddisruptionbudgets], verbs: [list] }
  - { apiGroups: [apps], resources: [deployments], verbs: [list] }
  # An annotation wakes a controller that has backed off.
  - { apiGroups: [apps], resources: [statefulsets, replicasets], verbs: [list, patch] }
  - { apiGroups: [storage.k8s.io], resources: [storageclasses, volumeattachments], verbs: [list] }
  - {
      apiGroups: [snapshot.storage.k8s.io],
      resources: [volumesnapshots],
      verbs: [list, create, delete],
    }
  - {
      apiGroups: [snapshot.storage.k8s.io],
      resources: [volumesnapshotcontents],
      verbs: [get, list, patch],
    }
  - {
      apiGroups: [snapshot.storage.k8s.io],
      resources: [volumesnapshotclasses],
      verbs: [get, list, create, delete],
    }
  - {
      apiGroups: [admissionregistration.k8s.io],
      resources: [validatingadmissionpolicies],
      verbs: [get, list, create, delete],
    }
  - {
      apiGroups: [admissionregistration.k8s.io],
      resources: [validatingadmissionpolicybindings],
      verbs: [get, create, delete],
    }
  # Optional. It names a webhook that blocks every change to a volume.
  - {
      apiGroups: [admissionregistration.k8s.io],
      resources: [mutatingwebhookconfigurations],
      verbs: [list],
    }
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata: { name: pv-zone-fix-migrate, namespace: kube-system }
rules:
  - { apiGroups: [""], resources: [configmaps], verbs: [get, list, create, update, delete] }
---
# For repair --evict, beside the roles pv-zone-fix-repair of cli-rbac.yaml.
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata: { name: pv-zone-fix-evict }
rules:
  # A dry run of a creation shows when the hold is in force.
  - { apiGroups: [""], resources: [persistentvolumeclaims], verbs: [list, create] }
  - { apiGroups: [""], resources: [pods], verbs: [list] }
  - { apiGroups: [""], resources: [pods/eviction], verbs: [create] }
  - { apiGroups: [policy], resources: [poddisruptionbudgets], verbs: [list] }
  - { apiGroups: [apps], resources: [deployments], verbs: [list] }
  - { apiGroups: [apps], resources: [statefulsets, replicasets], verbs: [list, patch] }
  - {
      apiGroups: [admissionregistration.k8s.io],
      resources: [validatingadmissionpolicies],
      verbs: [get, list, create, delete],
    }
  - {
      apiGroups: [admissionregistration.k8s.io],
      resources: [validatingadmissionpolicybindings],
      verbs: [get, create, delete],
    }
