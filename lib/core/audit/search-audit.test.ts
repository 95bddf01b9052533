import { afterEach, beforeEach, expect, test } from 'vitest';
import { createTestDatabase } from '@/db/testing/database';
import { auditLog } from '@/db/schema/core';
import { recordAudit } from './record-audit';
import { auditList } from './search-audit';

let t: Awaited<ReturnType<typeof createTestDatabase>>;
beforeEach(async () => void (t = await createTestDatabase()));
afterEach(() => t.close());

const found = async (filters: object) =>
  (await auditList(t.ctx('finance')).rows({ ...filters })).map((row) => row.summary);

test('the log is searched by words, area, partner and whole GMT days', async () => {
  await recordAudit(t.ctx('admin', null, '2026-10-01T23:59:59Z'), {
    action: 'invoice.approve',
    summary: 'Took 5% off',
    partner: 'DEUNOR',
  });
  await recordAudit(t.ctx('admin', null, '2026-10-02T00:00:00Z'), { action: 'file.send', summary: 'Sent 50 files' });
  expect(await found({ q: '5%' })).toEqual(['Took 5% off']);
  expect(await found({ area: 'file' })).toEqual(['Sent 50 files']);
  expect(await found({ partner: 'DEUNOR' })).toEqual(['Took 5% off']);
  expect(await found({ to: '2026-10-01' })).toEqual(['Took 5% off']);
  expect(await found({ from: '2026-10-02', to: '9999-12-31' })).toEqual(['Sent 50 files']);
  await expect(found({ from: 'soon' })).rejects.toThrow('from: “soon” is not a date');
  expect(() => auditList(t.ctx('partner', 'DEUNOR'))).toThrow('Your role');
});

test('an export holds every match, not one page', async () => {
  const entry = { at: new Date(), actorName: 'A', actorRole: 'admin', summary: '=1+1' };
  await t.db
    .insert(auditLog)
    .values(Array.from({ length: 4200 }, (_, n) => ({ ...entry, action: n % 2 ? 'a.b' : 'c.d' })));
  const chunks = [];
  for await (const chunk of auditList(t.ctx()).export({ area: 'a' }).body) chunks.push(chunk);
  const lines = Buffer.concat(chunks).toString().trim().split('\r\n').slice(1);
  expect(new Set(lines).size).toBe(2100);
  expect(lines).toHaveLength(2100);
  expect(lines[0]).toContain(",a.b,'=1+1,");
});

test.each(["update audit_log set summary = ''", 'delete from audit_log', 'truncate audit_log'])(
  'the database refuses: %s',
  async (statement) => {
    await recordAudit(t.ctx(), { action: 'a.b', summary: 'Kept' });
    await expect(t.db.execute(statement)).rejects.toMatchObject({ cause: { code: '23001' } });
    expect(await found({})).toEqual(['Kept']);
  },
);
