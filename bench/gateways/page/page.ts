/** One button that calls the echo: through Janus, Ringdown's SDK, or Ringdown's widget. */
import { canCall, Phone } from '../../../client/sdk/index.js';
import { JanusLine } from '../janus-line.js';
import { numbers, type Access } from '../subjects/subject.js';
import { listenFor } from './ear.js';

export interface Setting {
  access: Access;
  widget: boolean;
  hz: number;
}

interface Client {
  button: HTMLElement;
  hangUp(): void;
}

function addButton(onclick: () => unknown): HTMLButtonElement {
  return document.body.appendChild(
    Object.assign(document.createElement('button'), { textContent: 'Call', onclick }),
  );
}

/** What janus.js does for a call, with trickled candidates, and without its dependencies. */
async function janusClient(access: Extract<Access, { kind: 'janus' }>): Promise<Client> {
  const socket = new WebSocket(access.url, 'janus-protocol');
  await new Promise((resolve) => (socket.onopen = resolve));
  const line = new JanusLine(socket, access);
  await line.register(0);
  const speaker = Object.assign(new Audio(), { autoplay: true });
  const button = addButton(async () => {
    const asking = navigator.mediaDevices.getUserMedia({ audio: true });
    // Its certificate is made while the microphone opens.
    const connection = new RTCPeerConnection({ bundlePolicy: 'max-bundle' });
    connection.onicecandidate = ({ candidate }) => line.trickle(candidate);
    connection.ontrack = ({ track }) => (speaker.srcObject = new MediaStream([track]));
    connection.addTrack((await asking).getAudioTracks()[0]!);
    await connection.setLocalDescription();
    const sdp = await line.call(numbers.echo, connection.localDescription!.sdp);
    await connection.setRemoteDescription({ type: 'answer', sdp });
  });
  return { button, hangUp: () => line.hangUp() };
}

async function sdkClient(gateway: string): Promise<Client> {
  const phone = new Phone({ gateway });
  phone.connect();
  await new Promise<void>((resolve) => phone.subscribe(() => canCall(phone.getSnapshot()) && resolve()));
  const button = addButton(() => phone.call(numbers.echo));
  button.onpointermove = () => phone.prepare();
  return { button, hangUp: () => phone.close() };
}

async function widgetClient(gateway: string): Promise<Client> {
  const element = document.createElement('ringdown-button');
  element.setAttribute('to', 'echo');
  document.body.append(
    element,
    Object.assign(document.createElement('script'), { src: `${gateway}/widget.js` }),
  );
  const find = (selector: string) => element.shadowRoot?.querySelector<HTMLElement>(selector);
  while (!find('.widget:not(.provisional) button')) await new Promise((resolve) => setTimeout(resolve, 10));
  return { button: find('button')!, hangUp: () => find('button.stop')?.click() };
}

async function setUp({ access, widget, hz }: Setting) {
  const { heard } = await listenFor(hz);
  const { button, hangUp } = await (access.kind === 'janus'
    ? janusClient(access)
    : (widget ? widgetClient : sdkClient)(access.url));
  const { x, y, width, height } = button.getBoundingClientRect();
  return {
    centre: { x: x + width / 2, y: y + height / 2 },
    /** Resolves to the milliseconds from the click to the tone. */
    async click(): Promise<number> {
      const clickedAt = performance.now();
      button.click();
      const ms = (await heard) - clickedAt;
      hangUp();
      return ms;
    },
  };
}

export type SetUp = typeof setUp;

Object.assign(globalThis, { setUp });
