# Checks that both start scripts make. The values end up in XML, in a regular expression and in a URL,
# so each is held to characters that mean nothing in any of them.

fail() {
  echo "$*" >&2
  exit 78 # EX_CONFIG, on which systemd can be told not to restart.
}

# need_secret NAME VALUE
need_secret() {
  [ -n "$2" ] || fail "$1 is not set, and has no default. Make one with: openssl rand -hex 24"
  case $2 in *[!A-Za-z0-9_-]*) fail "$1 may have only letters, digits, - and _." ;; esac
  [ ${#2} -ge 16 ] || fail "$1 must have at least 16 characters."
}

# need_port NAME VALUE
need_port() {
  case $2 in '' | *[!0-9]* | ??????*) fail "$1 must be a port number." ;; esac
  { [ "$2" -ge 1 ] && [ "$2" -le 65535 ]; } || fail "$1 must be a port number."
}

# need_address NAME VALUE
need_address() {
  case $2 in
    *[!0-9.]* | 0*) ;;
    ?*.?*.?*.?*) return ;;
  esac
  fail "$1 must be one IPv4 address, such as 10.0.0.5."
}

# need_private_address NAME VALUE
need_private_address() {
  need_address "$1" "$2"
  case $2 in
    127.* | 10.* | 192.168.* | 172.1[6-9].* | 172.2[0-9].* | 172.3[01].*) ;;
    100.6[4-9].* | 100.[7-9][0-9].* | 100.1[01][0-9].* | 100.12[0-7].*) ;;
    *) fail "$1 must be a loopback or private address: control traffic is not encrypted." ;;
  esac
}
