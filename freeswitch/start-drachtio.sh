#!/bin/sh
# Runs drachtio-server in the foreground for Ringdown. docs/engines.md lists the settings.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
. "$here/settings.sh"

need_secret DRACHTIO_SECRET "${DRACHTIO_SECRET:-}"
need_private_address DRACHTIO_CONTROL_ADDRESS "${DRACHTIO_CONTROL_ADDRESS:=127.0.0.1}"
need_port DRACHTIO_CONTROL_PORT "${DRACHTIO_CONTROL_PORT:=9022}"
need_port DRACHTIO_SIP_PORT "${DRACHTIO_SIP_PORT:=5062}"

# drachtio overwrites the Contact of an INVITE unless it knows the address in it as one of its own.
outside=
if [ -n "${DRACHTIO_PUBLIC_IP:-}" ]; then
  need_address DRACHTIO_PUBLIC_IP "$DRACHTIO_PUBLIC_IP"
  outside="--external-ip $DRACHTIO_PUBLIC_IP"
fi

set --
if [ -z "${DRACHTIO_SIP_ADDRESSES:-}" ]; then
  set -- --contact "sip:*:$DRACHTIO_SIP_PORT;transport=udp,tcp" $outside
fi
for address in $(echo "${DRACHTIO_SIP_ADDRESSES:-}" | tr , ' '); do
  need_address DRACHTIO_SIP_ADDRESSES "$address"
  set -- "$@" --contact "sip:$address:$DRACHTIO_SIP_PORT;transport=udp,tcp" $outside
done

# drachtio reads DRACHTIO_SECRET by itself, which keeps the secret out of the process list.
exec drachtio --file "$here/drachtio.xml" --loglevel "${DRACHTIO_LOG_LEVEL:-warning}" \
  --address "$DRACHTIO_CONTROL_ADDRESS" --port "$DRACHTIO_CONTROL_PORT" "$@"
