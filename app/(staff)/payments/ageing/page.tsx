import { CircleCheck } from 'lucide-react';
import { redirect } from 'next/navigation';
import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import { PaymentsHeader } from '@/components/payments/payments-header';
import { type Cells, EmptyState, ListTable, param } from '@/components/ui';
import { Button } from '@/components/ui/basics/button';
import { cn } from '@/components/ui/basics/cn';
import { inputClass } from '@/components/ui/forms/input-class';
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
  const params = await searchParams;
  const [page, partners] = await Promise.all([ageingList(ctx).page(params), listPartnerChoices(ctx)]);
  const chosen = partners.find(({ value }) => value === param(params, 'account'));
  if (chosen) redirect(`/payments/accounts/${chosen.value}`);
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
        <form className="flex flex-wrap items-center gap-2">
          <label htmlFor="account" className="font-medium">
            Statement of account for
          </label>
          <select id="account" name="account" className={cn(inputClass, 'w-auto max-w-full')}>
            {partners.map(({ value, label }) => (
              <option key={value} value={value}>
                {label}
              </option>
            ))}
          </select>
          <Button type="submit">Open</Button>
        </form>
      )}
    </>
  );
}
