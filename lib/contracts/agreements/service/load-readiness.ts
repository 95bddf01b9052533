import { and, eq, inArray, sql } from 'drizzle-orm';
import { readinessTicks, roamingTests, type RoamingTest } from '@/db/schema/agreements';
import { clearingFiles } from '@/db/schema/clearing';
import { dailyUsage } from '@/db/schema/sessions';
import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { NotFound } from '@/lib/core/errors/refusal';
import { loadDirectory } from '@/lib/contracts/partners/directory';
import { listAgreements } from '../get-agreement';
import { assessReadiness, type ReadinessItem } from './readiness';
import { siteOf } from '@/lib/contracts/agreements/terms/technical';

export interface Readiness {
  items: ReadinessItem[];
  tests: RoamingTest[];
  testFiles: { id: number; name: string; createdAt: Date }[];
}

export async function loadReadiness(ctx: Context, agreementId: number): Promise<Readiness> {
  requireRole(ctx.actor, STAFF);
  const all = await listAgreements(ctx);
  const agreement = all.find(({ id }) => id === agreementId);
  if (!agreement?.current) throw new NotFound('There is no such agreement.');
  const { partners } = agreement;
  const { id, name, createdAt, partner, role, flow, byCall } = clearingFiles;
  const provesExchange = sql<boolean>`case when ${byCall} then ${role} = 'bill' and ${flow} = 'received' else ${role} = 'acknowledgement' end`;
  const [directory, ticks, tests, testFiles, traffic] = await Promise.all([
    loadDirectory(ctx.db),
    ctx.db.select().from(readinessTicks).where(eq(readinessTicks.agreementId, agreementId)),
    ctx.db
      .select()
      .from(roamingTests)
      .where(eq(roamingTests.agreementId, agreementId))
      .orderBy(roamingTests.performedOn, roamingTests.id),
    ctx.db
      .select({ id, name, createdAt, partner, provesExchange })
      .from(clearingFiles)
      .where(and(inArray(partner, partners), eq(clearingFiles.isTest, true), eq(clearingFiles.status, 'taken')))
      .orderBy(id),
    ctx.db
      .selectDistinct({ partner: dailyUsage.partner })
      .from(dailyUsage)
      .where(inArray(dailyUsage.partner, partners)),
  ]);
  const otherPools = all.flatMap(({ status, current, partners: members, names }) =>
    members
      .filter((code) => current && status !== 'terminated' && !partners.includes(code))
      .flatMap((code) =>
        siteOf(current!.terms.technical, code).addressPools.map((range) => ({ operator: names[code], range })),
      ),
  );
  const assessed = assessReadiness({
    parties: [directory.self, ...partners.map((code) => directory.operators.get(code)!)],
    terms: agreement.current.terms,
    otherPools,
    testFilesWith: testFiles.filter((file) => file.provesExchange).map((file) => file.partner),
    accountingFrom: traffic.map((row) => row.partner),
    tests,
  });
  const items = assessed.map((item): ReadinessItem => {
    const tick = item.state === 'open' && ticks.find((each) => each.item === item.id);
    return tick ? { ...item, state: 'ticked', detail: `${tick.note} (${tick.byName})` } : item;
  });
  return { items, tests, testFiles };
}
