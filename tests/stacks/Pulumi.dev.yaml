# Small and cheap: the free tier, two system nodes and the defaults in Pulumi.yaml.
config:
  aks-nap-webhook:location: eastus2
  aks-nap-webhook:kubernetesVersion: "1.36"
