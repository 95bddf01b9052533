import { CircleCheck, Landmark, Upload } from 'lucide-react';
import type { ReactNode } from 'react';
import { idParam, orNotFound, pageContext, type PageProps } from '@/app/_lib/page-context';
import { EntryDetail, EntryStatus } from '@/components/payments/entry-detail';
import { PaymentsHeader } from '@/components/payments/payments-header';
import {
  ActionButton,
  Amount,
  ButtonLink,
  Count,
  Drawer,
  EmptyState,
  filterHref,
  formatAmount,
  ListTable,
  param,
  Stat,
  StatGrid,
} from '@/components/ui';
import { FINANCE, STAFF } from '@/lib/core/auth/actor';
import { exchangeResultOf } from '@/lib/settlement/journal/journal';
import { matchFingerprint } from '@/lib/settlement/payments/undo-match';
import { listPartnerChoices } from '@/lib/settlement/journal/statement-of-account';
import { entriesToReview, entryList, getEntry, suggestionsFor } from '@/lib/settlement/payments/list-entries';
import { bookBatch, bookReturn, match, refund, setAside, setSelectedAside, undo } from './actions';

export const metadata = { title: 'Payments' };

export default async function Page({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(STAFF);
  const params = await searchParams;
  const mayAct = FINANCE.includes(ctx.actor.role);
  const list = entryList(ctx);
  const page = await list.page(params);
  const { view = 'all', q } = page.filters;
  const counts = await list.countEach('view', { q });
  const suggestions = await suggestionsFor(ctx, page.rows);
  const toReview = await entriesToReview(ctx, q);
  const open = param(params, 'entry') ? await orNotFound(getEntry(ctx, idParam(param(params, 'entry')))) : undefined;
  const card = (name: string): { value: ReactNode; href: string; active: boolean } => ({
    value: <Count value={counts[name]} />,
    href: filterHref(params, { view: name }),
    active: view === name,
  });
  const upload = mayAct && (
    <ButtonLink href="/upload" variant="primary">
      <Upload /> Import a statement
    </ButtonLink>
  );
  const bulk = (
    <>
      <ActionButton size="sm" action={setSelectedAside.bind(null, 'other', toReview.fingerprint)}>
        Not roaming payments
      </ActionButton>
      <ActionButton size="sm" action={setSelectedAside.bind(null, 'fee', toReview.fingerprint)}>
        The bank’s own fees
      </ActionButton>
    </>
  );
  return (
    <>
      <PaymentsHeader
        active="Bank entries"
        description="What the bank booked, and the invoices that it paid."
        actions={upload}
      />
      <StatGrid>
        <Stat label="All entries" {...card('all')} />
        <Stat label="To review" {...card('review')} tone={counts.review > 0 ? 'warning' : 'neutral'} />
        <Stat label="Matched" {...card('matched')} />
        <Stat label="On account" {...card('unapplied')} tone={counts.unapplied > 0 ? 'info' : 'neutral'} />
        <Stat label="Set aside" {...card('aside')} />
      </StatGrid>
      <ListTable
        label="Bank entries"
        page={page}
        exportHref="/api/payments/export/entries"
        drawerParam="entry"
        bulkActions={mayAct && counts.review > 0 ? bulk : undefined}
        cells={{
          counterparty: (entry) => <span className="block max-w-48 truncate">{entry.counterparty}</span>,
          reference: ({ reference }) => (
            <span className="block max-w-72 truncate text-muted" title={reference}>
              {reference}
            </span>
          ),
          amount: (entry) => <Amount value={entry.amount} currency={entry.currency} signed />,
          status: (entry) => <EntryStatus entry={entry} suggested={Boolean(suggestions.get(entry.id))} />,
          partner: (entry) => entry.partner ?? <span className="text-muted">{suggestions.get(entry.id)?.partner}</span>,
        }}
        empty={
          counts.all === 0 ? (
            <EmptyState icon={Landmark} title="No bank statements yet">
              Import camt.053, MT940 or CSV. An entry that quotes an invoice’s number pays it by itself.
            </EmptyState>
          ) : (
            <EmptyState
              icon={CircleCheck}
              title={view === 'review' ? 'Every entry is dealt with' : 'None of this kind'}
            />
          )
        }
      />
      {open && (
        <Drawer
          param="entry"
          title={formatAmount(open.entry.amount, open.entry.currency)}
          description={[open.entry.amount.startsWith('-') ? 'Money out' : 'Money in', open.entry.counterparty]
            .filter(Boolean)
            .join(' · ')}
          ids={page.rows.map(({ id }) => id)}
        >
          <EntryDetail
            detail={open}
            exchange={await exchangeResultOf(ctx, open.entry)}
            partners={await listPartnerChoices(ctx)}
            actions={
              mayAct
                ? {
                    match: match.bind(null, open.entry.id),
                    undo: undo.bind(null, open.entry.id, matchFingerprint(open.entry, open.allocations)),
                    asReturn: bookReturn.bind(null, open.entry.id),
                    asBatch: bookBatch.bind(null, open.entry.id),
                    refund: refund.bind(null, open.entry.id, !open.entry.refundWanted),
                    asFee: setAside.bind(null, 'fee', open.entry.id),
                    asOther: setAside.bind(null, 'other', open.entry.id),
                  }
                : undefined
            }
          />
        </Drawer>
      )}
    </>
  );
}
