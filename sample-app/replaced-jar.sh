#!/usr/bin/env bash
# Copies another jar over the sample's while it runs, sends SIGTERM, and checks that it ends and says why.
# The sample must be packaged.
source "$(dirname "$0")/common.sh"

mkdir "$work/app"
cp "$sample/target/orders.jar" "$jar"
java -jar "$jar" --server.port=0 --orders.directory="$work" >"$work/log" 2>&1 &
pid=$!
await $pid "$work/log" grep "Started OrdersApplication" "$work/log"
url=http://127.0.0.1:$(sed -n 's/.*Tomcat started on port \([0-9]*\).*/\1/p' "$work/log")
await $pid "$work/log" http "$url/actuator/health/readiness"

# In a new build, the entries are in other places.
cat "$0" "$sample/target/orders.jar" >"$jar"
kill -TERM $pid
status=0
wait $pid || status=$?

((status == 70)) || fail "the status is $status: $(tail -n 40 "$work/log")"
(($(grep -c "^atexit: .*jar was replaced" "$work/log") == 1)) || fail "no single line names the cause: $(tail -n 40 "$work/log")"
grep "^atexit: " "$work/log"
