#!/usr/bin/env bash
# Restarts two instances in turn behind HAProxy, under load from wrk: with the starter, and then
# with Boot alone; balancing each request (http), and each connection, as a Kubernetes Service does (tcp).
# Exits 0 only if the starter's runs fail no request and lose no order.
source "$(dirname "$0")/common.sh"
restarts=${RESTARTS:-10}
PATH=$PATH:/usr/sbin
command -v haproxy >/dev/null && command -v wrk >/dev/null || fail "this needs haproxy and wrk (apt-get install haproxy wrk)"

# Below the ephemeral range, so that no connection takes a port while its server is down.
ports=()
for ((port = 20000 + RANDOM % 9000; ${#ports[@]} < 4; port++)); do
	(: </dev/tcp/127.0.0.1/$port) 2>/dev/null || ports+=($port)
done

cat >"$work/haproxy.cfg" <<END
defaults
	mode "\$MODE"
	retries 0
	no option redispatch
	timeout connect 5s
	timeout client 30s
	timeout server 30s
listen orders
	bind 127.0.0.1:${ports[2]}
	balance roundrobin
	option httpchk GET /actuator/health/readiness
	timeout check 5s
	default-server check inter 500ms fall 2 rise 2
	server instance0 127.0.0.1:${ports[0]}
	server instance1 127.0.0.1:${ports[1]}
listen stats
	mode http
	bind 127.0.0.1:${ports[3]}
	stats uri /
END

cat >"$work/load.lua" <<'END'
wrk.method = "POST"
wrk.body = "item=book"
wrk.headers["Content-Type"] = "application/x-www-form-urlencoded"
function init(args)
	replies = io.open(args[1] .. "/replies", "w")
	replies:setvbuf("line")
end
function delay() return 40 end
function response(status, headers, body)
	replies:write(status == 202 and body or "failed\n")
end
function done(summary)
	local errors = summary.errors
	print("socket-errors " .. errors.connect + errors.read + errors.write + errors.timeout)
end
END

in_rotation() {
	http "http://127.0.0.1:${ports[3]}/;csv" | grep "^orders,instance$1,.*,UP,.*,L7OK,"
}

start() {
	java -XX:TieredStopAtLevel=1 "${options[@]}" --server.port="${ports[$1]}" --orders.directory="$run/$1" >>"$run/$1.log" 2>&1 &
	pids[$1]=$!
	await $! "$run/$1.log" http "http://127.0.0.1:${ports[$1]}/actuator/health/readiness"
	await $! "$run/$1.log" in_rotation "$1"
}

stop() {
	kill -TERM "${pids[$1]}"
	wait "${pids[$1]}" || true
}

# trial NAME JAVA-ARGUMENT...: prints one row, and sets $failed and $lost.
trial() {
	local name=$1 options=("${@:2}") run=$work/$1 pids=() proxy load
	mkdir "$run"
	MODE=$mode haproxy -db -f "$work/haproxy.cfg" >"$run/haproxy.log" 2>&1 &
	proxy=$!
	start 0
	start 1
	wrk --threads 1 --connections 8 --duration 30m --timeout 20s --script "$work/load.lua" \
		"http://127.0.0.1:${ports[2]}/orders" -- "$run" >"$run/wrk.log" &
	load=$!
	await $load "$run/wrk.log" test -s "$run/replies"
	for ((i = 0; i < restarts; i++)); do
		stop $((i % 2))
		start $((i % 2))
	done
	kill -INT $load || fail "the load ended early"
	wait $load
	stop 0
	stop 1
	kill $proxy
	wait $proxy || true

	grep -vx failed "$run/replies" | sort >"$run/acknowledged"
	{ query "$run/0" "select id from orders" && query "$run/1" "select id from orders"; } | sort >"$run/stored"
	failed=$(awk '/^socket-errors/ { n += $2 } /^failed$/ { n++ } END { print n + 0 }' "$run/wrk.log" "$run/replies")
	lost=$(comm -23 "$run/acknowledged" "$run/stored" | wc -l)
	echo "$name: $restarts restarts, $(wc -l <"$run/acknowledged") orders acknowledged, $failed requests failed, $lost orders lost"
}

build
harm=0
for mode in http tcp; do
	trial starter-$mode -jar "$jar" --atexit.drain-delay=2s
	harm=$((harm + failed + lost))
	trial plain-boot-$mode -cp "$jar:$sample/target/test-classes" dev.atexit.sample.PlainBootApplication
done
((harm == 0)) || fail "the starter's runs failed requests or lost orders"
