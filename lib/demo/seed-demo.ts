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
  await seedMonths(today);
  await seedDesks(today);
}

/** The accounts, and the clearing of two closed months and the running one. */
export async function seedMonths(ctx: Context): Promise<void> {
  await createDemoUsers(ctx, { partner: DEMO_PARTNER, sheets: SHEET_PARTNER.wriCode });
  await seedClearing(ctx);
}

/** What finance and the managers have made of those months. */
export async function seedDesks(ctx: Context): Promise<void> {
  const ofFinance = [seedFinanceSettings, seedSettlement, seedDisputes, seedPayments, seedHandOver];
  for (const seed of [...ofFinance, seedAlerts, seedAgreements, seedCommercial, seedMistakes]) await seed(ctx);
}
