import type { ReactNode } from 'react';
import { TakeBackDialog } from '@/components/taking-back/take-back-dialog';
import { FieldRow, SelectField, TextField } from '@/components/ui';
import { loadDirectory } from '@/lib/contracts/partners/directory';
import type { Context } from '@/lib/core/auth/actor';
import { excludeDaysAction } from './actions';

const DIRECTIONS = [
  { value: 'inbound', label: 'On our network' },
  { value: 'outbound', label: 'Our subscribers abroad' },
];

export async function ExcludeDaysDialog({ ctx }: { ctx: Context }): Promise<ReactNode> {
  const { self, operators } = await loadDirectory(ctx.db);
  const partners = [...operators.values()]
    .filter(({ wriCode }) => wriCode !== self.wriCode)
    .map(({ wriCode, name }) => ({ value: wriCode, label: name }));
  return (
    <TakeBackDialog
      trigger="Exclude some days"
      title="Exclude the sessions of some days"
      description="It takes those on record now. Sessions that arrive later count as usual."
      action={excludeDaysAction}
      submit="Exclude"
    >
      <FieldRow>
        <TextField name="from" label="Ended from" type="date" required />
        <TextField name="to" label="Ended up to" type="date" hint="Both days are included, in GMT." required />
      </FieldRow>
      <FieldRow columns={3}>
        <SelectField name="partner" label="Partner" placeholder="Every partner" options={partners} />
        <SelectField name="direction" label="Roaming" placeholder="Both ways" options={DIRECTIONS} />
        <TextField name="nas" label="NAS" placeholder="Every NAS" />
      </FieldRow>
    </TakeBackDialog>
  );
}
