apiVersion: v1
items:
  - apiVersion: v1
    kind: Namespace
    metadata:
      creationTimestamp: "2026-03-04T05:00:00Z"
      labels:
        kubernetes.io/metadata.name: shop
        pod-security.kubernetes.io/enforce: restricted
      name: shop
      resourceVersion: "310"
      uid: 5d0c1f3a-0000-4000-8000-000000000001
    spec:
      finalizers:
        - kubernetes
    status:
      phase: Active
  - apiVersion: v1
    kind: PersistentVolume
    metadata:
      annotations:
        pv.kubernetes.io/provisioned-by: disk.csi.azure.com
      creationTimestamp: "2026-03-04T05:06:10Z"
      finalizers:
        - external-provisioner.volume.kubernetes.io/finalizer
        - kubernetes.io/pv-protection
        - external-attacher/disk-csi-azure-com
      name: pvc-0a1b2c3d
      resourceVersion: "422"
      uid: 5d0c1f3a-0000-4000-8000-000000000002
    spec:
      accessModes:
        - ReadWriteOncePod
      capacity:
        storage: 8Gi
      claimRef:
        apiVersion: v1
        kind: PersistentVolumeClaim
        name: data-db-0
        namespace: shop
        resourceVersion: "415"
        uid: 5d0c1f3a-0000-4000-8000-000000000003
      csi:
        driver: disk.csi.azure.com
        fsType: xfs
        volumeAttributes:
          cachingMode: None
          requestedsizegib: "8"
          skuName: Premium_ZRS
          storage.kubernetes.io/csiProvisionerIdentity: 1772600000000-1234-disk.csi.azure.com
        volumeHandle: /subscriptions/00000000-0000-0000-0000-000000000000/resourceGroups/shop-disks/providers/Microsoft.Compute/disks/pvc-0a1b2c3d
      mountOptions:
        - noatime
      nodeAffinity:
        required:
          nodeSelectorTerms:
            - matchExpressions:
                - key: topology.disk.csi.azure.com/zone
                  operator: In
                  values:
                    - eastus2-1
            - matchExpressions:
                - key: topology.disk.csi.azure.com/zone
                  operator: In
                  values:
                    - eastus2-2
      persistentVolumeReclaimPolicy: Delete
      storageClassName: premium-zrs
      volumeMode: Filesystem
    status:
      phase: Bound
  - apiVersion: v1
    kind: PersistentVolumeClaim
    metadata:
      annotations:
        argocd.argoproj.io/tracking-id: shop:/PersistentVolumeClaim:shop/data-db-0
        kubectl.kubernetes.io/last-applied-configuration: |
          {"apiVersion":"v1","kind":"PersistentVolumeClaim"}
        meta.helm.sh/release-name: db
        meta.helm.sh/release-namespace: shop
        pv.kubernetes.io/bind-completed: "yes"
        pv.kubernetes.io/bound-by-controller: "yes"
        volume.beta.kubernetes.io/storage-provisioner: disk.csi.azure.com
        volume.kubernetes.io/selected-node: aks-general-7xk2p
        volume.kubernetes.io/storage-provisioner: disk.csi.azure.com
      creationTimestamp: "2026-03-04T05:06:00Z"
      finalizers:
        - kubernetes.io/pvc-protection
      labels:
        app.kubernetes.io/managed-by: Helm
        controller-uid: 5d0c1f3a-0000-4000-8000-000000000004
      name: data-db-0
      namespace: shop
      ownerReferences:
        - apiVersion: apps/v1
          controller: true
          kind: StatefulSet
          name: db
          uid: 5d0c1f3a-0000-4000-8000-000000000004
      resourceVersion: "424"
      uid: 5d0c1f3a-0000-4000-8000-000000000003
    spec:
      accessModes:
        - ReadWriteOncePod
      resources:
        requests:
          storage: 8Gi
      storageClassName: premium-zrs
      volumeMode: Filesystem
      volumeName: pvc-0a1b2c3d
    status:
      phase: Bound
  - apiVersion: v1
    kind: Node
    metadata:
      name: aks-general-7xk2p
    spec:
      providerID: azure:///subscriptions/00000000-0000-0000-0000-000000000000/resourceGroups/mc_shop/providers/Microsoft.Compute/virtualMachines/aks-general-7xk2p
kind: List
metadata:
  resourceVersion: ""
