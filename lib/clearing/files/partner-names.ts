import { eq, inArray, or, sql } from 'drizzle-orm';
import { operators } from '@/db/schema/partners';
import { ownRows, type Context } from '@/lib/core/auth/actor';

export interface PartnerNames {
  /** By WRI code, in order of name. */
  partners: Map<string, string>;
  /** The other side of a file, for whoever reads it. */
  counterpart: (partner: string) => string;
}

export async function partnerNames({ db, actor }: Context): Promise<PartnerNames> {
  const own = ownRows(actor, operators.wriCode);
  const rows = await db
    .select({ code: operators.wriCode, name: operators.name, role: operators.role })
    .from(operators)
    .where(own ? or(own, eq(operators.role, 'self')) : inArray(operators.role, ['self', 'partner']))
    .orderBy(sql`lower(${operators.name})`);
  const partners = new Map(rows.filter(({ role }) => role === 'partner').map(({ code, name }) => [code, name]));
  const self = rows.find(({ role }) => role === 'self')?.name ?? 'The operator';
  return { partners, counterpart: (partner) => (own ? self : (partners.get(partner) ?? partner)) };
}
