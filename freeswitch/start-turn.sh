#!/bin/sh
# Runs coturn in the foreground, as a relay to this machine's own media ports and nowhere else.
set -eu
. "$(dirname "$0")/settings.sh"

need_secret RINGDOWN_TURN_SECRET "${RINGDOWN_TURN_SECRET:-}"
need_address TURN_ADDRESS "${TURN_ADDRESS:-}"

# A file keeps the secret out of the process list.
state=$(mktemp -d)
cat >"$state/turnserver.conf" <<END
listening-ip=$TURN_ADDRESS
relay-ip=$TURN_ADDRESS
listening-port=3478
min-port=50000
max-port=50999
realm=ringdown
use-auth-secret
static-auth-secret=$RINGDOWN_TURN_SECRET
denied-peer-ip=0.0.0.0-255.255.255.255
denied-peer-ip=::-ffff:ffff:ffff:ffff:ffff:ffff:ffff:ffff
allowed-peer-ip=$TURN_ADDRESS
user-quota=12
max-bps=64000
no-tcp-relay
no-tls
no-dtls
no-cli
log-file=stdout
pidfile=$state/turnserver.pid
userdb=$state/turndb
END
exec turnserver -c "$state/turnserver.conf"
