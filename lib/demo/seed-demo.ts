import type { Context } from '@/lib/core/auth/actor';
import { createDemoUsers } from '@/lib/core/auth/users/create-demo-users';
import { seedAgreements } from './agreements';
import { seedAlerts } from './alerts';
import { seedCommercial } from './commercial';
import { seedDisputes } from './disputes';
import { seedFinanceSettings, seedHandOver } from './hand-over';
import { seedMistakes } from './mistakes';
import { seedPayments } from './payments';
import { seedSettlement } from './settlement';
import { DEMO_PARTNER, SHEET_PARTNER } from './cast';
import { seedClearing } from './seed-clearing';

/** Fills an empty database through the real commands. The same day gives the same data. */
export async function seedDemo(ctx: Context): Promise<void> {
  const now = ctx.now();
  const today = { ...ctx, now: () => now };
  await createDemoUsers(today, { partner: DEMO_PARTNER, sheets: SHEET_PARTNER.wriCode });
  await seedClearing(today);
  const ofFinance = [seedFinanceSettings, seedSettlement, seedDisputes, seedPayments, seedHandOver];
  for (const seed of [...ofFinance, seedAlerts, seedAgreements, seedCommercial, seedMistakes]) await seed(today);
}
