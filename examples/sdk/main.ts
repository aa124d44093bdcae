import { canCall, liveCall, Phone, statusOf, tapOf } from 'ringdown/sdk';

const form = document.querySelector('form')!;
const number = document.querySelector('input')!;
const status = document.querySelector('p')!;
const call = document.querySelector<HTMLButtonElement>('#call')!;
const hangUp = document.querySelector<HTMLButtonElement>('#hang-up')!;
const tap = document.querySelector<HTMLButtonElement>('#tap')!;

const phone = new Phone({ gateway: 'http://127.0.0.1:8080', site: 'default', incoming: false });

phone.subscribe(() => {
  const snapshot = phone.getSnapshot();
  const { state, text } = statusOf(snapshot, phone.t);
  status.textContent = text;
  status.dataset.state = state;
  call.disabled = !canCall(snapshot);
  hangUp.hidden = !liveCall(snapshot);
  tap.hidden = !tapOf(snapshot);
});

form.onsubmit = (event) => {
  event.preventDefault();
  phone.call(number.value);
};
hangUp.onclick = () => phone.hangUp();
tap.onclick = () => phone.tap();

phone.connect();
