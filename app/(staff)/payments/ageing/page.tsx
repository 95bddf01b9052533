import { CircleCheck } from 'lucide-react';
import type { ReactNode } from 'react';
import { pageContext } from '@/app/_lib/page-context';
import { PaymentsHeader } from '@/components/payments/payments-header';
import { Amount, ButtonLink, DataTable, EmptyState } from '@/components/ui';
import { STAFF } from '@/lib/core/auth/actor';
import { isZero } from '@/lib/core/money/decimal';
import { AGE_BANDS, ageing } from '@/lib/settlement/payments/ageing';
import { listPartnerChoices } from '@/lib/settlement/journal/statement-of-account';

export const metadata = { title: 'Ageing' };

const SIDES = { receivable: 'Receivable', payable: 'Payable', unapplied: 'On account' };

export default async function Page(): Promise<ReactNode> {
  const ctx = await pageContext(STAFF);
  const [rows, partners] = await Promise.all([ageing(ctx), listPartnerChoices(ctx)]);
  return (
    <>
      <PaymentsHeader active="Ageing" description="Open invoices by days past due. Above zero, the partner owes us." />
      <DataTable
        label="Ageing"
        exportHref="/api/payments/export/ageing"
        total={rows.length}
        pageSize={Math.max(rows.length, 1)}
        columns={[
          { key: 'partner', header: 'Partner' },
          { key: 'side', header: 'Side' },
          ...AGE_BANDS.map(({ label }) => ({
            key: label,
            header: label,
            align: 'right' as const,
            hideBelow: 'md' as const,
          })),
          { key: 'total', header: 'Total', align: 'right' },
        ]}
        rows={rows.map(({ partner, side, currency, bands, total }) => ({
          id: `${partner} ${side} ${currency}`,
          href: `/payments/accounts/${partner}`,
          cells: {
            partner: partners.find(({ value }) => value === partner)?.label ?? partner,
            side: SIDES[side],
            ...Object.fromEntries(
              bands.map((amount, band) => [
                AGE_BANDS[band].label,
                !isZero(amount) && (
                  <span key={band} className={band > 0 ? 'text-danger' : undefined}>
                    <Amount value={amount} currency={currency} />
                  </span>
                ),
              ]),
            ),
            total: (
              <span className="font-medium">
                <Amount value={total} currency={currency} />
              </span>
            ),
          },
        }))}
        empty={
          <EmptyState icon={CircleCheck} title="No open invoices">
            An invoice shows here from its issue until it is paid.
          </EmptyState>
        }
      />
      {partners.length > 0 && (
        <section className="space-y-3">
          <h2 className="font-semibold">Statements of account</h2>
          <div className="flex flex-wrap gap-2">
            {partners.map(({ value, label }) => (
              <ButtonLink key={value} size="sm" href={`/payments/accounts/${value}`}>
                {label}
              </ButtonLink>
            ))}
          </div>
        </section>
      )}
    </>
  );
}
