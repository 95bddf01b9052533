import { and, eq, gt } from 'drizzle-orm';
import { expect, test } from 'vitest';
import { clearingFiles as files } from '@/db/schema/clearing';
import { recordChecks } from '@/db/schema/partner-verdicts';
import { sessions } from '@/db/schema/sessions';
import { createTestDatabase } from '@/db/testing/database';
import { REJECT_CODES } from '@/lib/clearing/files/documents';
import { loadClosedPeriods } from '@/lib/settlement/books/periods';
import { groupByCause } from '@/lib/clearing/causes/group-by-cause';
import { countFiles } from '@/lib/clearing/review/list-files';
import { seedDemo } from './seed-demo';

// The first minutes of a month are the hardest: the running month is empty, and the last one has only just ended.
test('the demo has two closed months, drafts, and every reason and cause', { timeout: 300_000 }, async () => {
  const t = await createTestDatabase('empty');
  try {
    const ctx = t.ctx('admin', null, '2027-03-01T00:10:00Z');
    await seedDemo(ctx);
    expect([...(await loadClosedPeriods(t.db))].sort()).toEqual(['2027-01', '2027-02']);
    expect(await t.db.$count(sessions)).toBeGreaterThan(4000);
    expect(await countFiles(ctx, ['draft', 'missing', 'replaced', 'findings'])).toEqual({
      draft: 11,
      missing: 1,
      replaced: 2,
      findings: 1,
    });

    const made = await t.db.selectDistinct({ origin: files.origin }).from(files);
    expect(made.map(({ origin }) => origin)).toEqual(expect.arrayContaining(['portal', 'table', 'self-billing']));
    const [{ causes }] = await t.db.select().from(recordChecks);
    expect(causes.map(({ title }) => title)).toEqual(['1000 against 1024']);

    const faulty = await t.db
      .select()
      .from(files)
      .where(and(eq(files.kind, 'X5'), gt(files.rejectedSessions, 0)));
    const groups = [];
    for (const file of faulty) groups.push(...(await groupByCause(t.db, file.id)));
    expect(new Set(groups.map(({ code }) => code))).toEqual(new Set(REJECT_CODES));
    expect([...new Set(groups.map(({ title }) => title))]).toEqual(
      expect.arrayContaining([
        'Price of an earlier version',
        'Wrong exchange rate',
        '1000 against 1024',
        'Upload and download swapped',
        'Off by a multiple of 4 GiB',
        'Wrong increment',
        'Wrong tax rate',
        'A file billed again',
        'Gap in the accounting for one NAS',
        'Gap in the accounting for some hours',
      ]),
    );
  } finally {
    await t.close();
  }
});
