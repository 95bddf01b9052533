'use client';
import type { ReactNode } from 'react';
import { FieldGroup, FieldRow } from '@/components/ui';
import { TAX_TYPES, UNITS, type Tariff, type Tax, type Tier } from '@/lib/contracts/agreements/terms/contract';
import { UNIT_NAMES, VOLUME_TERMS } from '@/lib/contracts/agreements/terms/wording';
import { useDraft } from './draft';
import { Choice, Figure, optionsOf, Rows, Switch, Text } from './fields';

const UNIT_OPTIONS = UNITS.map((unit) => ({ value: unit, label: `${UNIT_NAMES[unit].join(' ').trim()} (${unit})` }));

const SHORT_SIZES: Record<string, string> = { byte: 'B', hour: 'h', minute: 'min', second: 's' };

function TariffFields({ path, currency }: { path: string; currency: string }): ReactNode {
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

function MonthlyFields({ path, currency }: { path: string; currency: string }): ReactNode {
  const { get, set } = useDraft();
  const kind = get<string>(`${path}.volume.kind`);
  const tiers = get<Tier[]>(`${path}.volume.tiers`) ?? [{}, {}];
  return (
    <FieldGroup title="Monthly terms" description="They re-price the month’s accepted volume when it closes.">
      <FieldRow columns={3}>
        <Choice
          path={`${path}.volume.kind`}
          label="Volume pricing"
          placeholder="None"
          options={optionsOf(VOLUME_TERMS)}
          onChoose={(chosen) => set(`${path}.volume`, chosen ? { kind: chosen, tiers } : undefined)}
        />
        <Figure path={`${path}.commitment`} label={`Commitment (${currency})`} />
        <Figure path={`${path}.flatFee`} label={`Flat fee (${currency})`} />
      </FieldRow>
      {kind === 'balanced' && (
        <FieldRow>
          <Figure
            path={`${path}.volume.balancedPrice`}
            label={`Balanced (${currency} per MB)`}
            hint="Up to the volume of the other direction."
          />
          <Figure
            path={`${path}.volume.unbalancedPrice`}
            label={`Unbalanced (${currency} per MB)`}
            hint="For the rest."
          />
        </FieldRow>
      )}
      {kind && kind !== 'balanced' && (
        <Rows path={`${path}.volume.tiers`} noun="tier" blank={{}} least={1}>
          {(row, index) => (
            <>
              <Figure
                path={`${row}.upTo`}
                label="Up to (MB)"
                placeholder={index === tiers.length - 1 ? 'No limit' : undefined}
              />
              <Figure path={`${row}.price`} label={`${currency} per MB`} />
            </>
          )}
        </Rows>
      )}
    </FieldGroup>
  );
}

function BillFields({ path, isOurs }: { path: string; isOurs: boolean }): ReactNode {
  return (
    <FieldGroup title="Bills">
      <FieldRow>
        <Choice
          path={`${path}.format`}
          label="Files"
          placeholder="XML"
          options={optionsOf({ table: 'Spreadsheets: XLSX and CSV' })}
          hint={isOurs ? 'How the partner gets our bills.' : 'How the partner gets our bills and answers.'}
        />
        <Figure path={`${path}.acceptedAfterDays`} label="Accepted if unanswered for (days)" placeholder="Never" />
      </FieldRow>
      {!isOurs && (
        <Switch
          path={`${path}.selfBilling`}
          label="Self-billing"
          hint="We make this partner’s bills and invoices, from our own accounting."
        />
      )}
    </FieldGroup>
  );
}

export function NetworkFields({ path, isOurs }: { path: string; isOurs: boolean }): ReactNode {
  const { get } = useDraft();
  const currency = (get<string>(`${path}.iotCurrency`) ?? '').toUpperCase();
  const nextTaxId = Math.max(0, ...(get<Tax[]>(`${path}.taxes`) ?? []).map(({ id }) => Number(id) || 0)) + 1;
  return (
    <div className="min-w-0 space-y-4">
      <FieldGroup title="Tariffs">
        <Text path={`${path}.iotCurrency`} label="IOT currency" maxLength={3} className="max-w-40" />
        <Rows
          path={`${path}.tariffs`}
          noun="tariff"
          columns="grid-cols-2 md:grid-cols-[11.5rem_repeat(4,minmax(0,1fr))]"
          blank={{ chargeType: 'Session', price: '' }}
          least={1}
        >
          {(row) => <TariffFields path={row} currency={currency} />}
        </Rows>
      </FieldGroup>
      <FieldGroup title="Taxes">
        <Rows
          path={`${path}.taxes`}
          noun="tax"
          blank={{ id: String(nextTaxId), type: 'National', rateType: 'V', rate: '' }}
        >
          {(row) => (
            <>
              <Choice path={`${row}.type`} label="Tax type" options={optionsOf(TAX_TYPES)} />
              <Figure path={`${row}.rate`} label="Tax rate" />
              <Choice
                path={`${row}.rateType`}
                label="Charged as"
                options={optionsOf({ V: 'Per cent', F: `${currency} per session` })}
              />
            </>
          )}
        </Rows>
        <Switch
          path={`${path}.reverseCharge`}
          label="Reverse charge"
          hint="The invoice says that its recipient accounts for the tax."
        />
      </FieldGroup>
      <MonthlyFields path={`${path}.monthly`} currency={currency} />
      <BillFields path={path} isOurs={isOurs} />
    </div>
  );
}
