#!/usr/bin/env bash
# Restarts the sample on your cluster under a load of about 150 requests a second, and counts the failures.
# It works in a namespace of its own, and deletes that. Exits 0 only if no request failed.
# Usage: kubernetes-trial.sh CONTEXT IMAGE [PATCH ...]
#   IMAGE holds a JRE and /app/orders.jar. Each PATCH is a file that changes the Deployment.
#   RESTARTS (default 3) is the number of rolling restarts.
set -euo pipefail
(($# >= 2)) || { echo "Usage: $0 CONTEXT IMAGE [PATCH ...]" >&2; exit 2; }
context=$1 image=$2 restarts=${RESTARTS:-3}
shift 2
[[ $image =~ ^[A-Za-z0-9][A-Za-z0-9._/:@-]*$ ]] || { echo "'$image' is no name of an image" >&2; exit 2; }
[[ $restarts =~ ^[1-9][0-9]?$ ]] || { echo "RESTARTS must be from 1 to 99, not '$restarts'" >&2; exit 2; }
namespace=atexit-trial-$RANDOM$RANDOM
patience=300

k() {
	kubectl --context "$context" --namespace "$namespace" "$@"
}

# A finalizer keeps a deleted pod's exit code and termination message readable.
finalize() {
	k patch "$1" --type merge --patch "{\"metadata\":{\"finalizers\":$2}}" >/dev/null
}

clean_up() {
	for pod in $(k get pods --output name); do
		finalize "$pod" null || true
	done
	kubectl --context "$context" delete namespace "$namespace" --timeout ${patience}s >/dev/null
}

k create namespace "$namespace" >/dev/null
trap clean_up EXIT
trap 'exit 130' INT TERM

sed "s|image: orders:0.1.0|image: $image|; s|replicas: 2|replicas: 0|" "$(dirname "$0")/deploy/kubernetes.yaml" |
	k apply --filename - >/dev/null
for patch in "$@"; do
	k patch deployment orders --patch-file "$patch" >/dev/null
done
k scale deployment orders --replicas 2 >/dev/null
k rollout status deployment orders --timeout ${patience}s >/dev/null

# The load ends by itself, should this script be killed.
k run load --image "$image" --restart Never --command -- \
	java -XX:TieredStopAtLevel=1 -cp /app/orders.jar -Dloader.main=dev.atexit.sample.Load \
	org.springframework.boot.loader.launch.PropertiesLauncher \
	"$(k get service orders --output 'jsonpath={.spec.clusterIP}')" 80 $((restarts * patience)) >/dev/null
k wait pod/load --for condition=Ready --timeout ${patience}s >/dev/null

count() {
	k logs load | grep 'requests failed$' | tail -n 1
}

# Waits until the load has printed a new count.
await_count() {
	local before end=$((SECONDS + 30))
	before=$(count || true)
	until [ "$(count || true)" != "$before" ]; do
		((SECONDS < end)) || { k logs load --tail 20; echo "The load is not running" >&2; exit 1; }
		sleep 1
	done
}

ended='{.status.containerStatuses[0].state.terminated'
for ((restart = 1; restart <= restarts; restart++)); do
	await_count
	old=$(k get pods --selector app=orders --output name)
	for pod in $old; do
		finalize "$pod" '["atexit.dev/trial"]'
	done
	k rollout restart deployment orders >/dev/null
	k rollout status deployment orders --timeout ${patience}s >/dev/null
	for pod in $old; do
		k wait "$pod" --for "jsonpath=$ended.finishedAt}" --timeout ${patience}s >/dev/null
		echo "Restart $restart, $(k get "$pod" --output "jsonpath={.metadata.name}: exit code $ended.exitCode}; $ended.message}" | head -n 1)"
		finalize "$pod" null
		k wait "$pod" --for delete --timeout ${patience}s >/dev/null
	done
done

# A request to a pod that has gone fails only at the clients' timeout of 10 s.
sleep 10
await_count
k logs load | grep '^Failed' | head -n 20 || true
result=$(count)
echo "$result"
[[ $result == "0 of "* && $result != "0 of 0 "* ]]
