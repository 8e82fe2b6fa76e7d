# What the scripts of the sample share. Whatever they start ends when they do.
set -euo pipefail
sample=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
work=$(mktemp -d)
jar=$work/app/orders.jar
trap 'kill -KILL $(jobs -p) 2>/dev/null || true; wait 2>/dev/null; rm -rf "$work"' EXIT
trap 'exit 130' INT TERM

fail() {
	echo "FAILED: $*" >&2
	exit 1
}

# build [Maven options]: leaves the sample, unpacked, in $jar.
build() {
	echo "Building the sample ..."
	mvn -B -q -f "$sample/../pom.xml" -DskipTests -Dmaven.javadoc.skip "$@" package
	java -Djarmode=tools -jar "$sample/target/orders.jar" extract --destination "$work/app" >/dev/null
}

# await PID LOG COMMAND...: waits up to two minutes for COMMAND to succeed, while PID lives.
await() {
	local pid=$1 log=$2 end=$((SECONDS + 120))
	shift 2
	until "$@" >/dev/null 2>&1; do
		if ! kill -0 "$pid" 2>/dev/null || ((SECONDS > end)); then
			tail -n 40 "$log" >&2
			fail "gave up waiting for: $*"
		fi
		sleep 0.1
	done
}

http() {
	curl --silent --show-error --fail --noproxy '*' --max-time 30 "$@"
}

# query DIRECTORY SQL: reopens a database, and prints the first column of the result.
query() {
	java -cp "$work"/app/lib/h2-*.jar org.h2.tools.Shell -url "jdbc:h2:file:$1/orders;IFEXISTS=TRUE" \
		-user sa -password '' -sql "call csvwrite('$work/result', '$2', 'writeColumnHeader=false fieldDelimiter=')" >/dev/null
	cat "$work/result"
	rm "$work/result"
}
