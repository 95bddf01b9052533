import type { ReactNode } from 'react';
import { TakeBackDialog } from '@/components/taking-back/take-back-dialog';
import { Checkbox, FieldRow, SelectField, TextField } from '@/components/ui';
import type { Operator } from '@/lib/contracts/partners/directory';
import { IDENTIFIER_KINDS, IDENTIFIER_LABELS } from '@/lib/contracts/partners/identifiers';
import { moveNetworkAction } from './actions';

const KINDS = [
  { value: 'realm', label: 'Realm' },
  { value: 'nas', label: 'NAS' },
  ...IDENTIFIER_KINDS.map((value) => ({ value, label: IDENTIFIER_LABELS[value] })),
];

export function MoveDialog({ operators }: { operators: Operator[] }): ReactNode {
  const options = operators.map(({ wriCode, name }) => ({ value: wriCode, label: `${name} (${wriCode})` }));
  return (
    <TakeBackDialog
      trigger="Move a realm or NAS"
      title="Move a realm or a NAS"
      description="It leaves the operator that has it, and its unbilled sessions go with it."
      action={moveNetworkAction}
      submit="Move"
    >
      <FieldRow columns={3}>
        <SelectField name="kind" label="Kind" options={KINDS} />
        <TextField name="value" label="Name or address" hint="Or the ID." required />
        <SelectField name="to" label="Moves to" placeholder="Choose" options={options} required />
      </FieldRow>
      <Checkbox
        name="wasMistake"
        label="It was listed wrongly all along"
        hint="Billed sessions move too. They are billed to the right partner, and a refund is proposed to finance."
      />
    </TakeBackDialog>
  );
}
