/** The fields that one account and a range have in common. */
import type { ReactNode } from 'react';
import { newAccountSchema, type PublicAccount } from '../../../../protocol/accounts.js';
import type { Draft } from '../../ui/draft.js';
import { NumberField, SelectField, SwitchField, TextField } from '../../ui/fields.js';
import { MenuField } from '../menus/menu-field.js';
import { PoolField } from '../pool-field.js';

export type LineValues = Required<Omit<PublicAccount, 'id' | 'username' | 'authUsername'>>;

export const blankLine: LineValues = {
  ...newAccountSchema.omit({ username: true, password: true, domain: true }).parse({}),
  domain: '',
  displayName: '',
  proxy: '',
  menu: '',
};

export function LineFields({
  draft,
  children,
}: {
  draft: Draft<LineValues>;
  children?: ReactNode;
}): ReactNode {
  const { bind } = draft;
  return (
    <>
      <div className="columns">
        <TextField
          label="Domain"
          placeholder="pbx.example.com"
          hint="The PBX's host, or host:port."
          {...bind('domain')}
        />
        <TextField
          label="Display name"
          hint="Optional. The name that a callee sees."
          {...bind('displayName')}
        />
        <PoolField {...bind('pool')} />
        <NumberField
          label="Calls at once"
          hint="Above 1 it is a trunk, whose visitors get no incoming calls."
          {...bind('maxCalls')}
        />
        <MenuField
          label="Answered by a menu"
          hint="Such an account is never leased to a visitor."
          {...bind('menu')}
        />
      </div>
      <details>
        <summary>More settings</summary>
        <div className="columns">
          {children}
          <SelectField
            label="Transport"
            options={{ udp: 'UDP', tcp: 'TCP', tls: 'TLS' }}
            {...bind('transport')}
          />
          <TextField label="Outbound proxy" placeholder="None" {...bind('proxy')} />
          <SelectField
            label="Register"
            options={{
              always: 'Always',
              leased: 'Only while leased',
              never: 'Never (the PBX trusts this address)',
            }}
            {...bind('register')}
          />
          <NumberField label="Registration time in seconds" {...bind('registerSeconds')} />
          <SelectField
            label="Codec"
            options={{ PCMU: 'G.711 µ-law (PCMU)', PCMA: 'G.711 A-law (PCMA)', opus: 'Opus' }}
            {...bind('codec')}
          />
          <SelectField
            label="Key presses"
            options={{ auto: 'RFC 4733, or else SIP INFO', info: 'Always SIP INFO' }}
            {...bind('dtmf')}
          />
          <SelectField
            label="Hold music"
            options={{ pbx: "The PBX's", gateway: "The gateway's" }}
            {...bind('holdMusic')}
          />
        </div>
        <SwitchField
          label="Require SRTP"
          hint="Its keys travel in SIP, so use TLS with it."
          {...bind('srtp')}
        />
        <SwitchField
          label="Reserved"
          hint="Leased only to a visitor whose signed token names it."
          {...bind('reserved')}
        />
      </details>
    </>
  );
}
