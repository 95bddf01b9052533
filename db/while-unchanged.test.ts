import { eq } from 'drizzle-orm';
import { expect, onTestFinished, test } from 'vitest';
import { users } from './schema/auth';
import { createTestDatabase } from './testing/database';
import { whileUnchanged } from './while-unchanged';

test('a value is kept until its rows change, and one transaction never sees what another has not committed', async () => {
  const { db, close } = await createTestDatabase();
  onTestFinished(close);
  let loads = 0;
  const names = whileUnchanged([users], async (from) => {
    loads++;
    return (await from.select().from(users).where(eq(users.id, 1))).map(({ name }) => name);
  });
  expect([await names(db), await names(db), loads]).toEqual([['Test admin'], ['Test admin'], 1]);
  await expect(names(db).then((shared) => shared.pop())).rejects.toThrow(TypeError);

  await db.transaction(async (tx) => {
    for (const name of ['First', 'Second']) {
      await tx.update(users).set({ name }).where(eq(users.id, 1));
      expect([await names(tx), await names(db)]).toEqual([[name], ['Test admin']]);
    }
  });
  expect(await names(db)).toEqual(['Second']);
});
