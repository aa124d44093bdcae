import { createRecordTable, createTable, index, type Migration } from './tables.js';

export const campaigns: Migration = async (db) => {
  await createTable(db, 'campaigns', 'listed', {
    state: 'text',
    'pause_reason?': 'text',
    created_at: 'bigint',
    settings: 'text',
    listed: 'integer',
    'import_id?': 'text',
    next_call_at: 'bigint',
    answered: 'integer',
    abandoned: 'integer',
  });
  await createTable(db, 'contacts', ['campaign', 'position'], {
    campaign: 'text',
    position: 'integer',
    number: 'text',
    message: 'text',
    'note?': 'text',
    'time_zone?': 'text',
    outcome: 'text',
    attempts: 'integer',
    'due_at?': 'bigint',
    'out_of_hours?': 'integer',
    'spared?': 'integer',
    'call_id?': 'text',
    'called_at?': 'bigint',
    'ended_at?': 'bigint',
    'detail?': 'text',
    'talk_seconds?': 'integer',
    'agent?': 'text',
    'result?': 'text',
    'comment?': 'text',
  });
  await index(db, 'contacts', 'campaign', 'number').unique().execute();
  await index(db, 'contacts', 'campaign', 'due_at', 'position').execute();
  await index(db, 'contacts', 'campaign', 'outcome', 'position').execute();
  await createTable(db, 'attempts', 'call_id', {
    call_id: 'text',
    campaign: 'text',
    position: 'integer',
    gateway: 'text',
  });
  await createTable(db, 'do_not_call', 'listed', { tail: 'text', source: 'text', added_at: 'bigint' });
  await index(db, 'do_not_call', 'tail').execute();
  await createRecordTable(db, 'agent_links');
};
