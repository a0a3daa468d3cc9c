# The least rights for pv-zone-fix audit (docs/commands/audit.md).
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata: { name: pv-zone-fix-audit }
rules:
  - { apiGroups: [""], resources: [persistentvolumes], verbs: [list] }
  # Without these two, what they would show is reported as unknown.
  - { apiGroups: [""], resources: [persistentvolumeclaims], verbs: [list] }
  - { apiGroups: [""], resources: [nodes], verbs: [list] }
