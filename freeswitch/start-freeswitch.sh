#!/bin/sh
# Runs FreeSWITCH in the foreground as a media server for Ringdown. docs/engines.md lists the settings.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
. "$here/settings.sh"

need_secret FREESWITCH_SECRET "${FREESWITCH_SECRET:-}"
need_private_address FREESWITCH_CONTROL_ADDRESS "${FREESWITCH_CONTROL_ADDRESS:=127.0.0.1}"
need_port FREESWITCH_CONTROL_PORT "${FREESWITCH_CONTROL_PORT:=8021}"
need_port FREESWITCH_SIP_PORT "${FREESWITCH_SIP_PORT:=5081}"
: "${FREESWITCH_RTP_PORTS:=20000-29999}" "${FREESWITCH_LOG_LEVEL:=warning}"
need_port FREESWITCH_RTP_PORTS "${FREESWITCH_RTP_PORTS%-*}"
need_port FREESWITCH_RTP_PORTS "${FREESWITCH_RTP_PORTS#*-}"
[ -z "${FREESWITCH_MEDIA_ADDRESS:-}" ] || need_address FREESWITCH_MEDIA_ADDRESS "$FREESWITCH_MEDIA_ADDRESS"
[ -z "${FREESWITCH_PUBLIC_IP:-}" ] || need_address FREESWITCH_PUBLIC_IP "$FREESWITCH_PUBLIC_IP"
case ${FREESWITCH_GATEWAYS:=$FREESWITCH_CONTROL_ADDRESS/32} in
  */*) need_private_address FREESWITCH_GATEWAYS "${FREESWITCH_GATEWAYS%/*}" ;;
  *) fail "FREESWITCH_GATEWAYS must be a network, such as 10.0.0.0/24 or 10.0.0.5/32." ;;
esac

# STATE_DIRECTORY is systemd's. The folder holds a key, and a copy of the configuration with the secret.
state=${FREESWITCH_STATE_DIR:-${STATE_DIRECTORY:-/var/lib/ringdown-freeswitch}}
umask 077
mkdir -p "$state/certs"
# FreeSWITCH makes each missing certificate with a 4096-bit key, which takes seconds. One serves for all.
ln -sf dtls-srtp.pem "$state/certs/wss.pem"
ln -sf dtls-srtp.pem "$state/certs/tls.pem"
# The console spins on an input that has ended, and without a console there is no log on stdout.
[ -p "$state/console" ] || mkfifo "$state/console"

export FREESWITCH_CONTROL_ADDRESS FREESWITCH_CONTROL_PORT FREESWITCH_SIP_PORT FREESWITCH_GATEWAYS
export FREESWITCH_LOG_LEVEL
export FREESWITCH_RTP_FIRST="${FREESWITCH_RTP_PORTS%-*}" FREESWITCH_RTP_LAST="${FREESWITCH_RTP_PORTS#*-}"
export FREESWITCH_PUBLIC_IP="${FREESWITCH_PUBLIC_IP:-none}"
# FreeSWITCH swaps "0.0.0.0" for one address that it guesses. Spelt "0", every address is bound.
export FREESWITCH_MEDIA_ADDRESS="${FREESWITCH_MEDIA_ADDRESS:-0}"

# -nonat: no UPnP or NAT-PMP. -nocal: no timer calibration, which takes seconds.
exec freeswitch -nf -nonat -nonatmap -nocal -np -conf "$here" -certs "$state/certs" \
  -log "$state" -run "$state" -db "$state" -temp "$state" -cache "$state" -storage "$state" \
  -scripts "$state" -htdocs "$state" -grammar "$state" -recordings "$state" -sounds "$state" "$@" \
  <>"$state/console"
