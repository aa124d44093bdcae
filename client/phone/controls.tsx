import { useState, type ReactNode } from 'react';
import {
  canCall,
  canReconnect,
  isAnswered,
  isHeldByVisitor,
  liveCall,
  type Call,
  type Phone,
} from '../sdk/index.js';
import { Button } from './button.js';
import { TargetForm } from './target-form.js';
import { usePhone } from './use-phone.js';

/** Not `pointerenter`, which also fires when a button appears under a resting pointer. */
const preparing = (phone: Phone) => ({
  onPointerMove: () => phone.prepare(),
  onPointerDown: () => phone.prepare(),
});

export function Controls({ onCall }: { onCall: () => void }): ReactNode {
  const { phone, snapshot, t } = usePhone();
  const call = liveCall(snapshot);
  if (call?.state === 'incoming') return <Ringing key={call.id} />;
  if (call) return <UnderWay call={call} />;
  if (canReconnect(snapshot)) {
    return <Button look="go" icon="redial" label={t('label.reconnect')} onClick={() => phone.connect()} />;
  }

  const ready = canCall(snapshot);
  return (
    <div className="row">
      <Button
        icon="redial"
        label={t('label.redial')}
        disabled={!ready || !snapshot.lastNumber}
        // "Decline" has just been here, and a double click on it must not call back.
        onClick={({ detail }) => detail < 2 && phone.redial()}
        {...preparing(phone)}
      />
      <Button
        look="go"
        icon="call"
        label={t('label.call')}
        disabled={!ready}
        onClick={onCall}
        {...preparing(phone)}
      />
    </div>
  );
}

function Ringing(): ReactNode {
  const { phone, snapshot, t } = usePhone();
  const [forwarding, setForwarding] = useState(false);
  const offline = snapshot.link.state !== 'open';
  return (
    <>
      {forwarding && (
        <TargetForm
          label={t('label.forward-to')}
          actions={[{ label: t('label.forward-now'), run: (number) => phone.forward(number) }]}
          onClose={() => setForwarding(false)}
        />
      )}
      {!forwarding && snapshot.site?.features.forward && (
        <Button
          icon="transfer"
          label={t('label.forward')}
          disabled={offline}
          onClick={() => setForwarding(true)}
        />
      )}
      <div className="row">
        <Button look="stop" icon="hang-up" label={t('label.decline')} onClick={() => phone.hangUp()} />
        <Button
          look="go"
          icon="call"
          label={t('label.answer')}
          disabled={offline}
          onClick={() => phone.answer()}
          {...preparing(phone)}
        />
      </div>
    </>
  );
}

function UnderWay({ call }: { call: Call }): ReactNode {
  const { phone, snapshot, t } = usePhone();
  const [choosing, setChoosing] = useState(false);
  const { muted, site } = snapshot;
  const blocked = snapshot.link.state !== 'open' || call.transferring === true;
  const disabled = blocked || !isAnswered(call.state);
  const held = isHeldByVisitor(call.state);

  return (
    <>
      {choosing && (
        <TargetForm
          label={t('label.transfer-to')}
          actions={[
            { label: t('label.transfer-now'), run: (number) => phone.transfer(number) },
            { label: t('label.ask-first'), run: (number) => phone.consult(number) },
          ]}
          onClose={() => setChoosing(false)}
        />
      )}
      <div className="row">
        <Button
          look="tile"
          icon={muted ? 'muted' : 'microphone'}
          label={t('label.mute')}
          aria-pressed={muted}
          onClick={() => phone.setMuted(!muted)}
        />
        <Button
          look="tile"
          icon={held ? 'resume' : 'hold'}
          label={t(held ? 'label.resume' : 'label.hold')}
          disabled={disabled}
          onClick={() => (held ? phone.resume() : phone.hold())}
        />
        {call.waiting && (
          <Button
            look="tile"
            icon="switch"
            label={t('label.switch')}
            disabled={disabled}
            onClick={() => phone.switchParty()}
          />
        )}
        {!call.waiting && !choosing && site?.features.transfer && (
          <Button
            look="tile"
            icon="transfer"
            label={t('label.transfer')}
            disabled={disabled}
            onClick={() => setChoosing(true)}
          />
        )}
      </div>
      {call.waiting && (
        <div className="row fitted">
          <Button icon="back" label={t('label.go-back')} disabled={blocked} onClick={() => phone.goBack()} />
          <Button
            icon="complete"
            label={t('label.complete-transfer')}
            disabled={disabled}
            onClick={() => phone.completeTransfer()}
          />
        </div>
      )}
      <Button look="stop" icon="hang-up" label={t('label.hang-up')} onClick={() => phone.hangUp()} />
    </>
  );
}
