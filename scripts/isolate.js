/**
 * Runs a command in a network that leads nowhere, because WebRTC probes every address that it finds.
 *
 *   command (10.77.0.1) ── veth ── router (10.77.0.254) ── networks that tests add (e2e/lab/network.ts)
 *
 * Tests hang their networks on the router, since Chromium drops its connections whenever an interface
 * changes beside it. A process namespace takes every child along when the command ends.
 */
import { spawnSync } from 'node:child_process';

const setUp = `
  set -e
  unshare --net sleep infinity &
  export LAB_ROUTER_PID=$!
  while [ "$(readlink /proc/$LAB_ROUTER_PID/ns/net)" = "$(readlink /proc/self/ns/net)" ]; do sleep 0.01; done
  ip link set lo up
  ip link add lab0 type veth peer name lab1 netns $LAB_ROUTER_PID
  ip link set lab0 addrgenmode none
  ip address add 10.77.0.1/24 dev lab0
  ip link set lab0 up
  ip route add default via 10.77.0.254
  nsenter --target $LAB_ROUTER_PID --net sh -ec '
    ip link set lo up
    ip address add 10.77.0.254/24 dev lab1
    ip link set lab1 up
    echo 1 > /proc/sys/net/ipv4/ip_forward'
  # Databases and browser profiles stay in memory, where no test waits for a busy disk.
  mount -t tmpfs lab /dev/shm
  export TMPDIR=/dev/shm
  set +e
  "$@"
  exit $?`;

/** Debian keeps Kamailio, nft and dnsmasq off the PATH of ordinary users. */
export const searchPath =
  process.platform === 'linux' ? `${process.env.PATH}:/usr/local/sbin:/usr/sbin:/sbin` : process.env.PATH;

/** Returns the exit code. */
export function runIsolated(command, env = {}) {
  const options = { stdio: 'inherit', env: { ...process.env, PATH: searchPath, ...env } };
  if (process.platform !== 'linux' || process.env.LAB_ROUTER_PID) {
    return spawnSync(command[0], command.slice(1), options).status ?? 1;
  }
  const flags = ['--net', '--pid', '--mount-proc', '--fork', '--kill-child'];
  if (process.getuid() !== 0) flags.push('--map-root-user');
  const probe = spawnSync('unshare', [...flags, 'true'], { encoding: 'utf8' });
  if (probe.status !== 0) {
    console.error(
      `The tests need a network namespace, and unshare said: ${probe.error?.message ?? probe.stderr.trim()}\n` +
        'Allow user namespaces, or run them as root (in a container: a privileged one). See docs/testing.md.',
    );
    return 1;
  }
  return spawnSync('unshare', [...flags, 'sh', '-c', setUp, 'sh', ...command], options).status ?? 1;
}
