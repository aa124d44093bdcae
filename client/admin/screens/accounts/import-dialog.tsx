import type { ReactNode } from 'react';
import type { AccountImport } from '../../../../protocol/accounts.js';
import { request } from '../../api/client.js';
import { useDraft } from '../../ui/draft.js';
import { TextField } from '../../ui/fields.js';
import { counted, formatCount } from '../../ui/format.js';
import { Badge } from '../../ui/page.js';
import { Table } from '../../ui/table.js';
import { FileImport, PreviewRows } from '../file-import.js';
import { PoolField } from '../pool-field.js';

const actionBadges = {
  add: <Badge tone="good">New</Badge>,
  change: <Badge tone="info">Changed</Badge>,
  unchanged: <Badge>Unchanged</Badge>,
};

function Rows({ imported, unchanged, preview }: AccountImport): ReactNode {
  return (
    <PreviewRows shown={preview.length} total={imported + unchanged}>
      <Table
        label="Preview"
        rows={preview}
        columns={{
          Account: ({ username, displayName }) => (
            <>
              <strong>{username}</strong>
              <small>{displayName}</small>
            </>
          ),
          Domain: ({ domain }) => domain,
          Pool: ({ pool }) => pool,
          Line: ({ line }) => line,
          Result: ({ action }) => actionBadges[action],
        }}
      />
    </PreviewRows>
  );
}

export function ImportDialog({ onClose }: { onClose: () => void }): ReactNode {
  const { edits, bind } = useDraft({ pool: 'default', domain: '' });
  return (
    <FileImport
      title="Import accounts"
      noun="account"
      hint="CSV, text or xlsx, with a username, a password and a domain in each row."
      fields={
        <>
          <TextField label="Domain" hint="For rows that name none." {...bind('domain')} />
          <PoolField hint="For rows that name none." {...bind('pool')} />
        </>
      }
      send={(body, query) => request('importAccounts', { query: { ...edits, ...query }, body })}
      summary={({ imported, unchanged }) => (
        <>
          <strong>{counted(imported, 'account')} to add or change</strong>, {formatCount(unchanged)} unchanged
        </>
      )}
      rows={(result) => <Rows {...result} />}
      onClose={onClose}
    />
  );
}
