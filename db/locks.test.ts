import { expect, onTestFinished, test } from 'vitest';
import { lockBank, lockDirectory, lockPartners, lockRates, lockSessions } from './locks';
import { createTestDatabase } from './testing/database';

async function take(...steps) {
  const t = await createTestDatabase();
  onTestFinished(t.close);
  await t.db.transaction(async (tx) => {
    for (const step of steps) await step(tx);
  });
}

const readSessions = (tx) => lockSessions(tx, 'read');
const writeSessions = (tx) => lockSessions(tx, 'write');
const partner = (tx) => lockPartners(tx, ['JPNHIK']);

test('locks are taken in their order, and one that is held may be asked for again', async () => {
  const inOrder = [lockDirectory, lockBank, writeSessions, partner, (tx) => lockRates(tx, 'read')];
  await expect(take(...inOrder, ...inOrder, readSessions)).resolves.toBeUndefined();
});

test('a lock out of its order is refused, also from a savepoint', async () => {
  const refusal = 'The sessions lock cannot be taken to read while the partner lock is held';
  await expect(take(partner, readSessions)).rejects.toThrow(refusal);
  await expect(take(partner, (tx) => tx.transaction(readSessions))).rejects.toThrow(refusal);
  await expect(take((tx) => tx.transaction(partner), readSessions)).rejects.toThrow(refusal);
});

test('a shared lock cannot grow into an exclusive one', async () => {
  await expect(take(readSessions, writeSessions)).rejects.toThrow('cannot be taken to write while the sessions lock');
});

test('a lock that went with its savepoint no longer counts', async () => {
  const undone = (tx) => tx.transaction((inner) => partner(inner).then(() => inner.rollback())).catch(() => {});
  await expect(take(undone, writeSessions)).resolves.toBeUndefined();
});

test('a transaction names all its partners at once', async () => {
  const both = (tx) => lockPartners(tx, ['JPNHIK', 'DEUNOR']);
  await expect(take(both, partner, both)).resolves.toBeUndefined();
  await expect(take(partner, both)).rejects.toThrow('DEUNOR cannot be locked while other partners are');
});
