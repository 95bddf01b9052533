'use client';

import { useState, type ReactNode } from 'react';
import { FieldRow, SelectField, TextField, type Option } from '@/components/ui';

interface Props {
  kinds: Option[];
  /** Beside the standard prices. */
  plans: Option[];
  initial: { direction?: string; kind?: string; value?: string; currency?: string; plan?: string; from: string };
}

const WHOSE = [
  { value: 'inbound', label: 'What we charge' },
  { value: 'outbound', label: 'What they charge' },
];

export function PriceChangeFields({ kinds, plans, initial }: Props): ReactNode {
  const [kind, setKind] = useState(initial.kind ?? 'percent');
  return (
    <FieldRow>
      <SelectField name="direction" label="Prices" options={WHOSE} defaultValue={initial.direction} />
      <SelectField
        name="kind"
        label="Change"
        options={kinds}
        value={kind}
        onChange={(event) => setKind(event.target.value)}
      />
      <TextField
        name="value"
        label={kind === 'percent' ? 'Per cent' : 'New price'}
        hint={kind === 'percent' && 'With a minus for a cut, such as -10.'}
        defaultValue={initial.value}
        required
      />
      {kind !== 'percent' && (
        <TextField name="currency" label="Currency" maxLength={3} defaultValue={initial.currency} required />
      )}
      <TextField name="from" label="In effect from" type="date" defaultValue={initial.from} required />
      {plans.length > 0 && (
        <SelectField
          name="plan"
          label="Plan"
          placeholder="The standard prices"
          options={plans}
          defaultValue={initial.plan}
        />
      )}
    </FieldRow>
  );
}
