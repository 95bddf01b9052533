'use client';
import type { ReactNode } from 'react';
import { Card } from '@/components/ui';
import { Calculator } from './calculator';
import { DirectionFields, GRID } from './direction-fields';
import { useDraft, type Parties } from './draft';
import { Choice, Figure, optionsOf, Text } from './fields';
import { NetworkFields } from './network-fields';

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
              <NetworkFields path={`networks.${code}`} isOurs={code === self} />
              <Calculator code={code} pegs={pegs} />
            </div>
          </Card>
        ))}
      <DirectionFields self={self} names={names} />
      <Card title="General">
        <div className={GRID}>
          <Text path="effectiveFrom" label="In effect from" type="date" />
          <Text path="expiresOn" label="Expires after" type="date" hint="Empty: it runs until terminated." />
          <Figure path="noticeDays" label="Notice (days)" hint="Before the expiry." />
          <Choice path="kilobyte" label="Kilobyte" options={optionsOf({ 1000: '1,000 bytes', 1024: '1,024 bytes' })} />
          <Figure path="nettingThreshold" label="Carry forward a net below" hint="In the file currency." />
        </div>
      </Card>
    </>
  );
}
