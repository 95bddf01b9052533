import { and, desc, ilike, ne, or } from 'drizzle-orm';
import { clearingFiles } from '@/db/schema/clearing';
import { operators } from '@/db/schema/partners';
import { invoices } from '@/db/schema/settlement';
import { containing } from '@/lib/core/lists/containing';
import type { Context } from '@/lib/core/auth/actor';
import { invoicesVisibleTo } from '@/lib/settlement/invoices/partner-view';
import { visibleTo } from '@/lib/clearing/visibility/visible-files';

export interface Match {
  group: string;
  title: string;
  detail?: string;
  href: string;
}

const EACH = 6;

async function findPartners(ctx: Context, pattern: string): Promise<Match[]> {
  const rows = await ctx.db
    .select({ code: operators.wriCode, name: operators.name })
    .from(operators)
    .where(and(ne(operators.role, 'exchange'), or(ilike(operators.name, pattern), ilike(operators.wriCode, pattern))))
    .orderBy(operators.name)
    .limit(EACH);
  return rows.map(({ code, name }) => ({ group: 'Partners', title: name, detail: code, href: `/partners/${code}` }));
}

async function findFiles(ctx: Context, pattern: string, area: string): Promise<Match[]> {
  const { id, name, kind, flow, revision } = clearingFiles;
  const rows = await ctx.db
    .select({ id, name, kind, flow, revision })
    .from(clearingFiles)
    .where(and(ilike(name, pattern), visibleTo(ctx.actor)))
    .orderBy(desc(id))
    .limit(EACH);
  return rows.map((file) => ({
    group: 'Files',
    title: file.name,
    detail: [file.kind, !area && file.flow, file.revision > 1 && `revision ${file.revision}`]
      .filter(Boolean)
      .join(', '),
    href: `${area}/files/${file.id}`,
  }));
}

async function findInvoices(ctx: Context, pattern: string, area: string): Promise<Match[]> {
  const { id, number, partner, period, kind } = invoices;
  const rows = await ctx.db
    .select({ id, number, partner, period, kind })
    .from(invoices)
    .where(and(or(ilike(number, pattern), ilike(partner, pattern)), invoicesVisibleTo(ctx.actor)))
    .orderBy(desc(id))
    .limit(EACH);
  return rows.map((invoice) => ({
    group: 'Invoices',
    title: invoice.number ?? (invoice.kind === 'credit' ? 'Draft credit note' : 'Draft invoice'),
    detail: `${invoice.partner}, ${invoice.period}`,
    href: `${area}/invoices/${invoice.id}`,
  }));
}

/** For the command palette. Sessions are many, so it asks for them apart, through `findSessions`. */
export async function findRecords(ctx: Context, text: string): Promise<Match[]> {
  const pattern = containing(text);
  if (ctx.actor.role === 'partner') {
    return (await Promise.all([findFiles(ctx, pattern, '/portal'), findInvoices(ctx, pattern, '/portal')])).flat();
  }
  const found = await Promise.all([
    findPartners(ctx, pattern),
    findFiles(ctx, pattern, ''),
    findInvoices(ctx, pattern, ''),
  ]);
  return found.flat();
}
