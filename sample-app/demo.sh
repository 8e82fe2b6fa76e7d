#!/usr/bin/env bash
# Posts orders to the sample, shuts it down, and checks that the database has them all.
# With --aot, the sample is built ahead of time and runs from a class data archive.
source "$(dirname "$0")/common.sh"

# No scheduled flush comes in time, so only the exit hook can write the orders.
options=(--server.port=0 --orders.directory="$work" --orders.flush-every=1h --orders.packing-time=1s
	--logging.level.dev.atexit.sample.Packer=debug)
case "${1-}" in
"")
	build
	java=(java)
	;;
--aot)
	build -Paot clean
	java -Dspring.aot.enabled=true -XX:ArchiveClassesAtExit="$work/app.jsa" -Dspring.context.exit=onRefresh \
		-jar "$jar" "${options[@]}" >"$work/log" 2>&1 || fail "the training run: $(tail -n 20 "$work/log")"
	java=(java -Dspring.aot.enabled=true -Xshare:on -XX:SharedArchiveFile="$work/app.jsa")
	;;
*) fail "usage: $0 [--aot]" ;;
esac

"${java[@]}" -jar "$jar" "${options[@]}" >"$work/log" 2>&1 &
pid=$!
await $pid "$work/log" grep "Started OrdersApplication" "$work/log"
grep -o "Starting .*using Java [0-9.]*" "$work/log"
url=http://127.0.0.1:$(sed -n 's/.*Tomcat started on port \([0-9]*\).*/\1/p' "$work/log")

for item in book lamp kettle; do
	http "$url/orders" --data "item=$item"
done >"$work/accepted"
printf 'chair\ntable\n' | http "$url/imports" --header 'Content-Type: text/plain' --data-binary @- >>"$work/accepted"
echo "Accepted $(wc -l <"$work/accepted") orders. They are only in memory, and a worker is packing them."

printf '\nGET /actuator/atexit\n'
http "$url/actuator/atexit"
printf '\n\nPOST /actuator/shutdown\n'
http "$url/actuator/shutdown" --header 'Content-Type: application/json' --data '{"reason": "end of the demo"}'
status=0
wait $pid || status=$?
printf '\n\n'
sed -n 's/.*: \(Packed .*\|Exit begins.*\)/\1/p' "$work/log"
sed -n '/Exit (/,$p' "$work/log" | sed '1s/.*Exit (/Exit (/'
printf '\nThe process ended with status %s.\n' $status

((status == 0)) || fail "the status is not 0"
[ "$(awk '$2 == "ok" { printf "%s ", $1 }' "$work/log")" = "orderBuffer.flush lease " ] || fail "the hooks did not run in order"
query "$work" "select id from parcels" | sort | diff - <(sort "$work/accepted") || fail "the worker did not pack each order"
query "$work" "select id from orders" | sort >"$work/stored"
sort "$work/accepted" | diff - "$work/stored" || fail "the database does not hold the accepted orders"
[ "$(query "$work" "select count(*) from lease")" = 0 ] || fail "the lease was not released"
echo "The reopened database holds all $(wc -l <"$work/stored") orders and their parcels, and the lease is released."
