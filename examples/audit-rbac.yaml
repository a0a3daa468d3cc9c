# The least rights for pv-zone-fix audit (docs/commands/audit.md).
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata: { name: pv-zone-fix-audit }
rules:
  - { apiGroups: [""], resources: [persistentvolumes], verbs: [list] }
  # Without these, what they would show is reported as unknown.
  - { apiGroups: [""], resources: [persistentvolumeclaims], verbs: [list] }
  - { apiGroups: [""], resources: [nodes], verbs: [list] }
  - { apiGroups: [storage.k8s.io], resources: [storageclasses], verbs: [list] }
  # Optional. It shows the holds of repair and migrate.
  - {
      apiGroups: [admissionregistration.k8s.io],
      resources: [validatingadmissionpolicies],
      verbs: [list],
    }
  # Optional. It tells an empty namespace from a mistyped one.
  - { apiGroups: [""], resources: [namespaces], verbs: [get] }
  # Optional. With them sts/NAME, deploy/NAME and pod/NAME find their claims.
  - { apiGroups: [apps], resources: [statefulsets, deployments], verbs: [list] }
  - { apiGroups: [""], resources: [pods], verbs: [list] }
