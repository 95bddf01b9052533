'use client';

import type { ReactNode } from 'react';
import { UNITS, type Tariff } from '@/lib/contracts/agreements/terms/contract';
import { UNIT_NAMES } from '@/lib/contracts/agreements/terms/wording';
import { useDraft } from './draft';
import { Choice, Figure, Rows } from './fields';

const UNIT_OPTIONS = UNITS.map((unit) => ({ value: unit, label: `${UNIT_NAMES[unit].join(' ').trim()} (${unit})` }));
const SHORT_SIZES: Record<string, string> = { byte: 'B', hour: 'h', minute: 'min', second: 's' };

interface Props {
  path: string;
  currency: string;
}

function TariffFields({ path, currency }: Props): ReactNode {
  const { get, set } = useDraft();
  const tariff = get<Tariff>(path)!;
  const choose = (unit: string): void =>
    set(
      path,
      unit
        ? { ...tariff, unit, chargeType: unit.endsWith('0') ? 'Time' : 'Volume' }
        : { chargeType: 'Session', price: tariff.price },
    );
  const size = tariff.unit && (SHORT_SIZES[UNIT_NAMES[tariff.unit][0]] ?? UNIT_NAMES[tariff.unit][0]);
  return (
    <>
      <Choice path={`${path}.unit`} label="Unit" placeholder="session" options={UNIT_OPTIONS} onChoose={choose} />
      <Figure path={`${path}.price`} label={`Price (${currency})`} />
      {size && (
        <>
          <Figure path={`${path}.per`} label={`Per (${size})`} placeholder="1" />
          <Figure path={`${path}.increment`} label={`Step (${size})`} placeholder="1" />
          <Figure path={`${path}.minimum`} label={`Minimum (${size})`} placeholder="0" />
        </>
      )}
    </>
  );
}

export function TariffRows({ path, currency }: Props): ReactNode {
  return (
    <Rows
      path={path}
      noun="tariff"
      columns="grid-cols-2 md:grid-cols-[11.5rem_repeat(4,minmax(0,1fr))]"
      blank={{ chargeType: 'Session', price: '' }}
      least={1}
    >
      {(row) => <TariffFields path={row} currency={currency} />}
    </Rows>
  );
}
