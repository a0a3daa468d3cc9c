apiVersion: v2
name: cert-manager
description: Stands in for cert-manager's chart. It installs the CRDs and one idle pod.
version: v1.21.3
