import { createRecordTable, createTable, index, type Migration } from './tables.js';

export const first: Migration = async (db) => {
  await createTable(db, 'accounts', 'listed', {
    username: 'text',
    domain: 'text',
    sealed_password: 'text',
    settings: 'text',
  });
  await index(db, 'accounts', 'username', 'domain').unique().execute();
  await createTable(db, 'sites', 'listed', { settings: 'text' });
  await createTable(db, 'calls', 'listed', {
    site: 'text',
    direction: 'text',
    state: 'text',
    numbers: 'text',
    started_at: 'bigint',
    'ended_at?': 'bigint',
    record: 'text',
  });
  await index(db, 'calls', 'started_at', 'state').execute();
  await index(db, 'calls', 'ended_at').execute();
  await createTable(db, 'sip_traces', 'call_id', { call_id: 'text', messages: 'text' });
  await createTable(db, 'charges', 'id', {
    id: 'text',
    site: 'text',
    address: 'text',
    started_at: 'bigint',
    ends_at: 'bigint',
    open: 'integer',
  });
  await createTable(db, 'pool_samples', 'at', {
    at: 'bigint',
    lines: 'integer',
    leased: 'integer',
    waiting: 'integer',
  });
  for (const name of ['pools', 'callbacks', 'webhooks', 'deliveries', 'tokens', 'sessions', 'audit'])
    await createRecordTable(db, name);
};
