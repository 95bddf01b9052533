'use client';
import { useState, type ReactNode } from 'react';
import { Card, Checkbox, FieldGroup } from '@/components/ui';
import { DIRECTION_FIELDS } from '@/lib/contracts/agreements/terms/direction-terms';
import { useDraft, type Parties } from './draft';
import { Figure, Text } from './fields';

export const GRID = 'grid gap-4 sm:grid-cols-2 lg:grid-cols-4';

/** `at` is empty for the version's own terms, and else a network's path with its dot. */
function Fields({ at }: { at: string }): ReactNode {
  return (
    <div className={GRID}>
      <Text path={`${at}fileCurrency`} label="File currency" maxLength={3} />
      <Figure path={`${at}decimalPlaces`} label="Decimal places" />
      <Text path={`${at}paymentCurrency`} label="Payment currency" maxLength={3} />
      <Figure path={`${at}paymentTermsDays`} label="Payment terms (days)" />
      <Figure path={`${at}tolerance.volumePercent`} label="Volume tolerance (%)" />
      <Figure
        path={`${at}tolerance.volumeBytes`}
        label="Volume tolerance (bytes)"
        hint="The larger of the two holds."
      />
      <Figure path={`${at}tolerance.durationSeconds`} label="Duration tolerance (seconds)" />
      <Figure path={`${at}tolerance.charge`} label="Charge tolerance" hint="In the file currency." />
      <Figure path={`${at}pegDay`} label="Peg day" hint="Of the month before." />
      <Figure path={`${at}disputeWindowDays`} label="Dispute window (days)" />
    </div>
  );
}

export function DirectionFields({ self, names }: Parties): ReactNode {
  const { get, set } = useDraft();
  const codes = Object.keys(names).filter((code) => get(`networks.${code}`));
  const differ = codes.some((code) => get(`networks.${code}.fileCurrency`) !== undefined);
  const [saved] = useState(() => DIRECTION_FIELDS.map((field) => get(field)));
  const toggle = (): void =>
    DIRECTION_FIELDS.forEach((field, index) => {
      for (const code of codes) set(`networks.${code}.${field}`, differ ? undefined : get(field));
      // While the shared fields are out of sight they hold what was saved, so that no error hides in them.
      set(field, differ ? get(`networks.${codes[0]}.${field}`) : saved[index]);
    });
  return (
    <Card title="Clearing and payment">
      <div className="space-y-4">
        {codes.length > 1 && (
          <Checkbox
            name="differ"
            label="Different terms for each direction"
            hint={
              differ
                ? 'Directions that are paid in different currencies are not netted: each side pays in full.'
                : undefined
            }
            checked={differ}
            onChange={toggle}
          />
        )}
        {differ ? (
          codes.map((code) => (
            <FieldGroup key={code} title={code === self ? 'When we bill' : `When ${names[code]} bills`}>
              <Fields at={`networks.${code}.`} />
            </FieldGroup>
          ))
        ) : (
          <Fields at="" />
        )}
      </div>
    </Card>
  );
}
