import { z } from 'zod';
import type { Db } from '@/db/client';
import { readSetting, writeSetting } from '@/db/settings';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { validate } from '@/lib/core/errors/refusal';
import { ADMINS, inTransaction, requireRole, ROLES, type Context, type Role } from '../actor';
import { ROLE_LABELS } from '../role-labels';

const SETTING = 'auth.twoStepRoles';

export function rolesNeedingTwoStep(db: Db): Promise<Role[]> {
  return readSetting<Role[]>(db, SETTING, []);
}

export async function requireTwoStep(ctx: Context, input: unknown): Promise<void> {
  requireRole(ctx.actor, ADMINS);
  const asked = validate(z.object({ roles: z.array(z.enum(ROLES)).default([]) }), input).roles;
  const roles = ROLES.filter((role) => asked.includes(role));
  await inTransaction(ctx, async (tx) => {
    await writeSetting(tx.db, SETTING, roles);
    const names = roles.map((role) => ROLE_LABELS[role]).join(', ') || 'no role';
    await recordAudit(tx, { action: 'settings.two-step', summary: `Required two-step sign-in for: ${names}.` });
  });
}
