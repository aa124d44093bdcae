import { addColumn, createTable, index, type Migration } from './tables.js';

export const gateways: Migration = async (db) => {
  await createTable(db, 'gateways', 'id', { id: 'text', expires_at: 'bigint', record: 'text' });
  await createTable(db, 'ownerships', 'name', { name: 'text', fence: 'bigint', 'note?': 'text' });
  await db.schema
    .alterTable('ownerships')
    .addColumn('gateway', 'text', (column) => column.references('gateways.id').onDelete('set null'))
    .execute();
  await index(db, 'ownerships', 'gateway').execute();
  await addColumn(db, 'calls', 'gateway', 'text');
  await addColumn(db, 'charges', 'gateway', 'text');
  await addColumn(db, 'charges', 'changed_at', 'bigint');
  await index(db, 'charges', 'changed_at').execute();
  await index(db, 'charges', 'open').execute();
};
