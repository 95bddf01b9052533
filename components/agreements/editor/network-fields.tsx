'use client';
import type { ReactNode } from 'react';
import { FieldGroup, FieldRow } from '@/components/ui';
import { TAX_TYPES, type Tax } from '@/lib/contracts/agreements/terms/contract';
import { useDraft } from './draft';
import { Choice, Figure, optionsOf, Rows, Switch, Text } from './fields';
import { PlanFields } from './plan-fields';
import { TariffRows } from './tariff-fields';
import { VolumeChoice, VolumePrices } from './volume-fields';

function MonthlyFields({ path, currency }: { path: string; currency: string }): ReactNode {
  return (
    <FieldGroup
      title="Monthly terms"
      description="They re-price the month’s accepted volume when it closes, or add to it."
    >
      <FieldRow columns={3}>
        <VolumeChoice path={`${path}.volume`} none="None" />
        <Figure path={`${path}.commitment`} label={`Commitment (${currency})`} />
        <Figure path={`${path}.flatFee`} label={`Flat fee (${currency})`} />
      </FieldRow>
      <VolumePrices path={`${path}.volume`} currency={currency} />
      <FieldRow columns={3}>
        <Figure path={`${path}.perSubscriber`} label={`Fee by subscriber (${currency})`} />
        <Figure path={`${path}.perSubscriberDay`} label={`Fee by subscriber-day (${currency})`} />
      </FieldRow>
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
          options={optionsOf({ table: 'Spreadsheets: XLSX and CSV', tap: 'TAP, with returns by RAP' })}
          hint={isOurs ? 'How the partner gets our bills.' : 'How the partner bills, and gets our answers.'}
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
        <TariffRows path={`${path}.tariffs`} currency={currency} />
      </FieldGroup>
      <PlanFields path={path} currency={currency} />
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
