'use client';
import type { ReactNode } from 'react';
import { Card, FieldGroup } from '@/components/ui';
import { Calculator } from './calculator';
import { useDraft } from './draft';
import { Choice, Figure, optionsOf, Text } from './fields';
import { NetworkFields } from './network-fields';

export interface Parties {
  self: string;
  /** Ours first. */
  names: Record<string, string>;
}

const GRID = 'grid gap-4 sm:grid-cols-2 lg:grid-cols-4';

export function CommercialFields({ self, names, pegs }: Parties & { pegs: Record<string, string> }): ReactNode {
  const { get } = useDraft();
  return (
    <>
      {Object.keys(names)
        .filter((code) => get(`networks.${code}`))
        .map((code) => (
          <Card
            key={code}
            id={`network-${code}`}
            title={code === self ? 'What we charge' : `What ${names[code]} charges`}
            description={
              code === self
                ? 'Inbound: their subscribers on our network.'
                : 'Outbound: our subscribers on their network.'
            }
          >
            <div className="grid gap-6 xl:grid-cols-[minmax(0,1fr)_23rem]">
              <NetworkFields path={`networks.${code}`} />
              <Calculator path={`networks.${code}`} pegs={pegs} />
            </div>
          </Card>
        ))}
      <Card>
        <div className="space-y-4">
          <FieldGroup title="Term and payment">
            <div className={GRID}>
              <Text path="effectiveFrom" label="In effect from" type="date" />
              <Text path="expiresOn" label="Expires after" type="date" hint="Empty: it runs until terminated." />
              <Figure path="noticeDays" label="Notice (days)" hint="Before the expiry." />
              <Figure path="disputeWindowDays" label="Dispute window (days)" />
              <Text path="paymentCurrency" label="Payment currency" maxLength={3} />
              <Figure path="paymentTermsDays" label="Payment terms (days)" />
              <Figure path="nettingThreshold" label="Carry forward a net below" hint="In the file currency." />
            </div>
          </FieldGroup>
          <FieldGroup title="Clearing">
            <div className={GRID}>
              <Text path="fileCurrency" label="File currency" maxLength={3} />
              <Figure path="decimalPlaces" label="Decimal places" />
              <Figure path="pegDay" label="Peg day" hint="Of the month before." />
              <Choice
                path="kilobyte"
                label="Kilobyte"
                options={optionsOf({ 1000: '1,000 bytes', 1024: '1,024 bytes' })}
              />
              <Figure path="tolerance.volumePercent" label="Volume tolerance (%)" />
              <Figure
                path="tolerance.volumeBytes"
                label="Volume tolerance (bytes)"
                hint="The larger of the two holds."
              />
              <Figure path="tolerance.durationSeconds" label="Duration tolerance (seconds)" />
              <Figure path="tolerance.charge" label="Charge tolerance" hint="In the file currency." />
            </div>
          </FieldGroup>
        </div>
      </Card>
    </>
  );
}
