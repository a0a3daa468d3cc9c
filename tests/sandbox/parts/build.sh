#!/usr/bin/env bash
# Builds the sandbox's Go programs and prints, as a PATH, the folders that hold them.
# Usage: build.sh [PART...]   (every part without arguments)
# A part is cached outside the checkout under the hash of its files and its flags, so fresh clones reuse it.
set -euo pipefail

parts_dir=$(cd "$(dirname "$0")" && pwd)
cache=${XDG_CACHE_HOME:-$HOME/.cache}/aks-nap-webhook/parts
# A lazier garbage collector saves the compiler a third of its time.
export CGO_ENABLED=0 GOGC=400

# compile OUTPUT PACKAGE [LDFLAGS [MODFILE]]. Debug data would double the time and the disk.
compile() {
  go build -modfile="${4:-go.mod}" -buildvcs=false -gcflags="all=-dwarf=false $inlining" \
    -gcflags="std=-dwarf=false" -gcflags="github.com/Azure/...=-dwarf=false -l" \
    -ldflags "-s -w ${3:-}" -o "$1" "$2"
}

build() {
  local part=$1 out=$2 version inlining=-l
  # Only the standard library, and what the benchmark times, are worth the compiler's inlining.
  [[ $part != kubernetes && $part != bench-peer ]] || inlining=
  case $part in
  kubernetes)
    # With the CSI programs and cert-manager, so that the libraries they share are compiled once.
    version=$(go list -m -f '{{.Version}}' k8s.io/kubernetes)
    compile "$out/" tool "-X k8s.io/component-base/version.gitVersion=$version"
    mv "$out/server" "$out/etcd"
    ;;
  pulumi)
    version=$(go list -m -f '{{.Version}}' github.com/pulumi/pulumi/pkg/v3)
    compile "$out/" tool "-X github.com/pulumi/pulumi/sdk/v3/go/common/version.Version=$version"
    ;;
  kubernetes-provider) compile "$out/pulumi-resource-kubernetes" . ;;
  karpenter)
    compile "$out/karpenter-1.12.1" .
    compile "$out/karpenter-1.12.0" . "" unfixed.mod
    ;;
  actionlint) compile "$out/" tool ;;
  *) compile "$out/$part" . ;;
  esac
}

what_it_is_built_from() {
  echo "$CGO_ENABLED"
  declare -f compile build
  find . -type f | LC_ALL=C sort | xargs cat
}

command -v go >/dev/null || {
  echo "The sandbox is built with Go, which is not on PATH. Install it: https://go.dev/dl" >&2
  exit 1
}
[ $# -gt 0 ] || set -- kubernetes pulumi kubernetes-provider karpenter actionlint

folders=()
for part in "$@"; do
  cd "$parts_dir/$part"
  folder=$cache/$part-$(what_it_is_built_from | sha256sum | cut -c1-16)
  if [ ! -d "$folder" ]; then
    echo "Building $part (once; minutes on two cores)" >&2
    mkdir -p "$cache"
    unfinished=$(mktemp -d "$folder.XXXXXX")
    build "$part" "$unfinished" >&2
    mv -T "$unfinished" "$folder" || rm -rf "$unfinished"
    echo "Built $part; ${SECONDS}s so far" >&2
  fi
  folders+=("$folder")
done
(IFS=: && echo "${folders[*]}")
