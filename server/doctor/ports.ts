import { once } from 'node:events';
import { createServer } from 'node:net';
import type { Config } from '../config.js';
import { mostProcesses } from '../engine/embedded/media/fleet.js';
import { PortRange } from '../engine/embedded/media/ports.js';
import { codeOf, listenError } from '../util/errors.js';
import { bindUdp } from '../util/network.js';
import { fault, ok, warning, type Finding } from './finding.js';

interface Port {
  use: string;
  protocol: 'TCP' | 'UDP';
  host: string;
  port: number;
  settings: { host: string; port: string };
}

function portsOf(config: Config): Port[] {
  const { host, port, sipHost, sipPort, mediaPort, mediaProcesses = 1 } = config;
  const web = { host: 'RINGDOWN_HOST', port: 'RINGDOWN_PORT' };
  const sip = { host: 'RINGDOWN_SIP_HOST', port: 'RINGDOWN_SIP_PORT' };
  const media = { host: 'RINGDOWN_MEDIA_PORT', port: 'RINGDOWN_MEDIA_PORT' };
  const ports: Port[] = [{ use: 'HTTP', protocol: 'TCP', host, port, settings: web }];
  if (config.engine !== 'embedded') return ports;
  for (const protocol of ['UDP', 'TCP'] as const)
    ports.push({ use: 'SIP', protocol, host: sipHost, port: sipPort, settings: sip });
  for (let port = mediaPort; port < mediaPort + mediaProcesses; port++)
    ports.push({ use: 'WebRTC', protocol: 'UDP', host: '0.0.0.0', port, settings: media });
  return ports;
}

async function tryBinding({ protocol, host, port }: Port): Promise<void> {
  if (protocol === 'UDP') return void (await once((await bindUdp(host, port)).close(), 'close'));
  const server = createServer((socket) => socket.destroy()).listen(port, host);
  await once(server, 'listening');
  await once(server.close(), 'close');
}

async function checkPort(port: Port, running: boolean): Promise<Finding> {
  const name = `${port.protocol} ${port.port} (${port.use})`;
  const held = ok(`${name} is held by the gateway.`);
  if (running && port.use === 'HTTP') return held;
  try {
    await tryBinding(port);
    if (!running) return ok(`${name} is free.`);
    return warning(
      `${name} is free, so the running gateway has other settings than these.`,
      "Restart it, or run the doctor in the gateway's folder and with its variables.",
    );
  } catch (error) {
    // A gateway does not start unless it gets every one of its ports.
    if (running && codeOf(error) === 'EADDRINUSE') return held;
    const { message } = listenError(error, port, port.settings);
    if (codeOf(error) === 'EACCES')
      return warning(
        `This user may not open ${name}.`,
        `A service with CAP_NET_BIND_SERVICE may. ${message}`,
      );
    return fault(`${name} cannot be opened.`, message);
  }
}

async function checkRtpRange({ rtpPorts, sipHost }: Config): Promise<Finding> {
  const name = `UDP ${rtpPorts.first}-${rtpPorts.last} (RTP)`;
  try {
    (await new PortRange(rtpPorts).open(sipHost)).close();
    return ok(`${name} has room for a call.`);
  } catch {
    return fault(`${name} has no free pair of ports at ${sipHost}.`, 'Widen or move RINGDOWN_RTP_PORTS.');
  }
}

function noteFurtherPorts(config: Config): Finding[] {
  const last = config.mediaPort + mostProcesses(config) - 1;
  if (config.mediaProcesses || last === config.mediaPort) return [];
  return [ok(`Under load, WebRTC also uses UDP ports up to ${last}, if browsers can reach them.`)];
}

function checkClashes(ports: Port[]): Finding[] {
  return ports.flatMap((port, index) => {
    const twin = ports
      .slice(0, index)
      .find((other) => other.protocol === port.protocol && other.port === port.port);
    if (!twin) return [];
    const text = `${port.protocol} ${port.port} is set for both ${twin.use} and ${port.use}.`;
    return [fault(text, `Change ${twin.settings.port} or ${port.settings.port}.`)];
  });
}

export async function checkPorts(config: Config, running: boolean): Promise<Finding[]> {
  const ports = portsOf(config);
  const findings = running ? [] : checkClashes(ports);
  for (const port of ports) findings.push(await checkPort(port, running));
  if (config.engine === 'embedded') findings.push(...noteFurtherPorts(config), await checkRtpRange(config));
  return findings;
}
