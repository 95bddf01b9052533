import type { ReactNode } from 'react';
import { PriceChangeFields } from '@/components/agreements/price-change-fields';
import { FormDialog } from '@/components/ui';
import { DIRECTIONS } from '@/db/schema/words';
import { loadContracts } from '@/lib/contracts/agreements/load-contracts';
import type { Context } from '@/lib/core/auth/actor';
import { optionsOf } from '@/lib/core/lists/conditions';
import { addMonths, firstDay, periodOf } from '@/lib/core/time/calendar';
import { pricingCurrency } from '@/lib/settlement/books/finance-settings';
import { CHANGE_KINDS, EVERY_PLAN, type PriceChange } from '@/lib/workflows/pricing/price-change';
import { previewRoundAction } from './actions';

interface Props {
  ctx: Context;
  /** A round that is being previewed. Without it, the dialog is for a table's ticked rows. */
  given?: { change: PriceChange; partners: string };
}

export async function ChangeDialog({ ctx, given }: Props): Promise<ReactNode> {
  const contracts = [...(await loadContracts(ctx.db)).values()];
  const latest = contracts.flatMap(({ versions }) => versions.inbound.slice(-1));
  const names = latest.flatMap((terms) => DIRECTIONS.flatMap((way) => terms[way]?.plans ?? [])).map(({ name }) => name);
  const plans = [...new Set(names)].sort().map((name) => ({ value: name, label: name }));
  return (
    <FormDialog
      trigger={given ? 'Edit the change' : 'Change prices'}
      variant={given ? 'secondary' : 'primary'}
      size={given ? 'md' : 'sm'}
      title="Start a price round"
      description="You see its effect on each partner before anything is proposed."
      action={previewRoundAction}
      submit="See the effect"
    >
      {given && <input type="hidden" name="partners" value={given.partners} />}
      <PriceChangeFields
        kinds={optionsOf(CHANGE_KINDS)}
        plans={plans.length > 0 ? [{ value: EVERY_PLAN, label: 'The standard prices and every plan' }, ...plans] : []}
        initial={{
          currency: pricingCurrency(contracts),
          from: firstDay(addMonths(periodOf(ctx.now()), 1)),
          ...given?.change,
        }}
      />
    </FormDialog>
  );
}
