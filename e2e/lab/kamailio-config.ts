import type { Certificate } from './certificates.js';

export interface KamailioOptions {
  address?: string;
  /** The start of its command line, to run it in another network. */
  enter?: string[];
  algorithm?: 'MD5' | 'SHA-256';
  nonceSeconds?: number;
  /** A shorter registration gets 423. */
  minExpires?: number;
  /** A longer registration is cut to this. */
  maxExpires?: number;
  certificate?: Certificate;
  /** Script that runs first for every request. */
  firstRule?: string;
  /** Keeps no trace, for thousands of calls. */
  untraced?: boolean;
  /** Further `modparam` lines. */
  parameters?: string;
}

const modules =
  'tls tm tmx sl rr pv xlog maxfwd textops siputils usrloc registrar auth htable nathelper jsonrpcs sipdump kex';

/** Listens on `port` (UDP and TCP), the next (TLS), and the one after that (commands). */
export function kamailioConfig(port: number, folder: string, secret: string, options: KamailioOptions) {
  const { address, certificate, algorithm = 'MD5', nonceSeconds = 300, minExpires = 1 } = options;
  return `#!KAMAILIO
debug=0
children=1
tcp_children=1
auto_aliases=no
dns=no
rev_dns=no
pv_buffer_size=65536
run_dir="${folder}"
listen=udp:${address}:${port}
listen=tcp:${address}:${port}
listen=tls:${address}:${port + 1}
alias="pbx.test"
enable_tls=yes
tcp_connection_lifetime=3600
${modules.replace(/(\w+) ?/g, 'loadmodule "$1.so"\n')}
modparam("tls", "certificate", "${certificate!.certFile}")
modparam("tls", "private_key", "${certificate!.keyFile}")
modparam("tls", "tls_method", "TLSv1.2+")
modparam("auth", "algorithm", "${algorithm}")
modparam("auth", "nonce_expire", ${nonceSeconds})
modparam("registrar", "min_expires", ${minExpires})
modparam("registrar", "min_expires_mode", 1)
modparam("registrar", "max_expires", ${options.maxExpires ?? 3600})
modparam("registrar|nathelper", "received_avp", "$avp(received)")
modparam("htable", "htable", "lab=>size=4")
modparam("jsonrpcs", "transport", 4)
modparam("jsonrpcs", "dgram_socket", "udp:${address}:${port + 2}")
modparam("sipdump", "enable", ${options.untraced ? 0 : 1})
modparam("sipdump", "mode", 2)
modparam("xlog", "buf_size", 65536)
${options.parameters ?? ''}

event_route[sipdump:msg] {
  xlog("L_ALERT", "TRACE $sipdump(tag) $sipdump(proto) $sipdump(src_ip) $sipdump(src_port) $sipdump(dst_ip) $sipdump(dst_port) $(sipdump(buf){s.encode.base64}) END\\n");
}

request_route {
  ${options.firstRule ?? ''}
  if (!mf_process_maxfwd_header("10")) { sl_send_reply("483", "Too Many Hops"); exit; }
  force_rport();
  if (is_method("CANCEL")) {
    if (t_check_trans()) t_relay(); else sl_send_reply("481", "No Such Transaction");
    exit;
  }
  if (!is_method("ACK")) {
    if (t_precheck_trans()) { t_check_trans(); exit; }
    t_check_trans();
  }
  if (has_totag()) route(IN_DIALOG);
  remove_hf("Route");
  if (is_method("OPTIONS") && $rU == $null) { sl_send_reply("200", "OK"); exit; }
  # SIPp stands for the PBX's own trunks and features, which need no password.
  if (!($ua =~ "SIPp")) route(AUTHENTICATE);
  if (is_method("REGISTER")) {
    fix_nated_register();
    save("location");
    exit;
  }
  if ($rU =~ "^4[3-6][0-9][0-9]$") {
    $var(status) = $(rU{s.substr,1,3}{s.int});
    sl_send_reply("$var(status)", "As Dialled");
    exit;
  }
  if ($sht(lab=>route-$rU) != $null) {
    $du = $sht(lab=>route-$rU);
  } else if (!lookup("location")) {
    sl_send_reply("404", "Not Found");
    exit;
  }
  record_route();
  route(RELAY);
}

route[IN_DIALOG] {
  if (loose_route()) {
    handle_ruri_alias();
    route(RELAY);
  }
  if (!is_method("ACK")) sl_send_reply("404", "No Route Header");
  else if (t_check_trans()) t_relay();
  exit;
}

route[RELAY] {
  # A party on TCP or TLS, or behind NAT, is reached again the way that it came.
  if ((proto != UDP || nat_uac_test("2")) && is_present_hf("Contact")) set_contact_alias();
  if (!t_relay()) sl_reply_error();
  exit;
}

onreply_route {
  if (proto != UDP && is_present_hf("Contact") && status =~ "^[12]") set_contact_alias();
}

route[AUTHENTICATE] {
  if ($sht(lab=>barred-$fU) != $null) { sl_send_reply("403", "Forbidden"); exit; }
  $var(password) = "${secret}" + $au;
  if (!pv_auth_check("$fd", "$var(password)", "0", "0")) {
    auth_challenge("$fd", "1");
    exit;
  }
  consume_credentials();
}
`;
}
