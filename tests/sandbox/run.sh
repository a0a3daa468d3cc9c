#!/usr/bin/env bash
# Runs mocha on the sandbox's tests, or on the files given. Other arguments go to mocha.
set -euo pipefail
cd "$(dirname "$0")/../.."
build() { tests/sandbox/parts/build.sh "$@" >/dev/null; }
build kubernetes karpenter

unshare -rn ip link set lo up || {
  echo "The sandbox's tests need a network namespace: allow user namespaces, or run as root." >&2
  exit 1
}

# Memory is plenty and the cores are few, so the Go parts collect their garbage less often.
export GOGC=400
# One run of the suite compiles each source file once.
SANDBOX_CACHE=$(mktemp -d)
export SANDBOX_CACHE NODE_COMPILE_CACHE=$SANDBOX_CACHE/node
trap 'rm -rf "$SANDBOX_CACHE"' EXIT

# With only loopback, no test can reach an outside host, and nobody can reach the parts' ports.
isolated() {
  unshare -rn sh -c 'ip link set lo up && exec "$@"' sh mocha --timeout 600000 --exit "$@"
}

if [[ " $* " == *.test.ts* ]]; then
  build pulumi kubernetes-provider
  isolated "$@"
  exit
fi

# A file's report is printed in one piece, when it ends.
report() {
  local output status=0
  output=$(isolated "$@" 2>&1) || status=1
  printf '%s\n' "$output" "  ${*: -1}: ${SECONDS}s"
  return "$status"
}
export -f isolated report

once() { awk '!seen[$0]++'; }

# The longest of each group start first. The first group runs while Pulumi is being built.
files() {
  printf '%s\n' tests/sandbox/cli/{explain-differential,migrate-faults,*}.test.ts | once
  build pulumi kubernetes-provider
  printf '%s\n' tests/sandbox/{stack/{interrupted-replacement,upgrade,replacement,*},admission/*}.test.ts | once
}

# The tests often wait, so twice as many files as cores run at a time.
files | xargs -n 1 -P $(($(nproc) * 2)) bash -c 'report "$@"' report "$@"
