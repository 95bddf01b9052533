import { CircleCheck } from 'lucide-react';
import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import { PaymentsHeader } from '@/components/payments/payments-header';
import { ButtonLink, EmptyState, ListTable, type Cells } from '@/components/ui';
import { STAFF } from '@/lib/core/auth/actor';
import { isZero } from '@/lib/core/money/decimal';
import { AGE_BANDS, ageingList, type AgeingRow } from '@/lib/settlement/payments/ageing';
import { listPartnerChoices } from '@/lib/settlement/journal/statement-of-account';

export const metadata = { title: 'Ageing' };

function bandCell(band: number): Cells<AgeingRow>[string] {
  return ({ bands, currency }) =>
    !isZero(bands[band]) && {
      amount: { value: bands[band], currency, className: band > 0 ? 'text-danger' : undefined },
    };
}

const CELLS: Cells<AgeingRow> = {
  ...Object.fromEntries(AGE_BANDS.map(({ label }, band) => [label, bandCell(band)])),
  total: ({ total, currency }) => ({ amount: { value: total, currency, className: 'font-medium' } }),
};

export default async function Page({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(STAFF);
  const [page, partners] = await Promise.all([ageingList(ctx).page(await searchParams), listPartnerChoices(ctx)]);
  return (
    <>
      <PaymentsHeader active="Ageing" description="Open invoices by days past due. Above zero, the partner owes us." />
      <ListTable
        label="Ageing"
        page={page}
        cells={CELLS}
        href={({ partner }) => `/payments/accounts/${partner}`}
        exportHref="/api/payments/export/ageing"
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
