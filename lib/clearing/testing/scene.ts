import { createTestDatabase, type TestDatabase, type TestSeed } from '@/db/testing/database';
import { importSetup } from '@/lib/contracts/agreements/setup/import-setup';
import type { Context } from '@/lib/core/auth/actor';
import type { BilledSession } from '@/lib/clearing/files/documents';
import { ingestAccounting } from '@/lib/clearing/judge/ingest-accounting';
import { DEMO_PARTNERS, SELF } from '@/lib/demo/cast';
import { partnerX5, type X5Plan } from '@/lib/demo/partner-files';
import { createRandom, type Random } from '@/lib/demo/random';
import { demoRatesCsv, demoSetup } from '@/lib/demo/setup';
import { Stage } from '@/lib/demo/stage';
import { recordsOf, visitsOn, type Visit } from '@/lib/demo/traffic';
import { importFile } from '@/lib/workflows/importing/import-file';
import type { RatingBasis } from '@/lib/usage/rating/rate-session';
import { addDays, periodOf } from '@/lib/core/time/calendar';

export const NOW = '2026-10-25T12:00:00Z';
export const DAY = '2026-10-20';

export interface PartnerDay {
  visits: Visit[];
  agreed: RatingBasis;
  /** Our accounting takes these. */
  record: (visits: Visit[]) => Promise<void>;
  /** The partner's X5 arrives. Gives its id. */
  send: (sessions: BilledSession[], plan?: Partial<X5Plan>) => Promise<number>;
}

export interface Scene extends TestDatabase {
  admin: Context;
  stage: Stage;
  random: Random;
  /** A day of our subscribers on a partner's network. */
  dayOn: (partner: string, sessions: number, day?: string) => Promise<PartnerDay>;
}

const DEMO_SETUP: TestSeed = {
  name: 'demo_setup',
  async fill(t) {
    await t.addUsers();
    const admin = t.ctx('admin', null, NOW);
    const { today } = new Stage(admin);
    await importSetup(admin, demoSetup(today));
    await importFile(admin, { name: 'rates.csv', bytes: demoRatesCsv(today) });
  },
};

/** The demo's operators, agreements and rates, with no traffic yet. Sora's price fell on 17 October. */
export async function createScene(): Promise<Scene> {
  const t = await createTestDatabase(DEMO_SETUP);
  const admin = t.ctx('admin', null, NOW);
  const stage = new Stage(admin);
  const random = createRandom(7);

  async function dayOn(code: string, count: number, day: string = DAY): Promise<PartnerDay> {
    const partner = DEMO_PARTNERS.find(({ wriCode }) => wriCode === code)!;
    const period = periodOf(day);
    const agreed = await stage.agreed(code, 'outbound', day, period);
    return {
      agreed,
      visits: visitsOn(random, day, count, { home: SELF, visited: partner }),
      record: async (visits) =>
        void (await ingestAccounting(admin, [visits.flatMap((visit) => recordsOf(visit, partner))], 'detail')),
      async send(sessions, plan = {}) {
        const name = plan.name ?? stage.nextName('DCC', code);
        const createdAt = stage.time(addDays(day, 1), 4);
        const file = await partnerX5({
          partner,
          name,
          period,
          sessions,
          createdAt,
          stated: agreed,
          rateDate: agreed.rateDate,
          ...plan,
        });
        const { fileId, message } = await importFile(stage.at(addDays(day, 1), 5), file);
        if (!fileId) throw new Error(message);
        return fileId;
      },
    };
  }
  return { ...t, admin, stage, random, dayOn };
}
