'use client';

import type { ReactNode } from 'react';
import { FieldRow } from '@/components/ui';
import type { Tier } from '@/lib/contracts/agreements/terms/contract';
import { VOLUME_TERMS } from '@/lib/contracts/agreements/terms/wording';
import { useDraft } from './draft';
import { Choice, Figure, optionsOf, Rows } from './fields';

// Prices by volume, as monthly terms and deals have them.

const NEW_TIERS = [{}, {}];

export function VolumeChoice({ path, none }: { path: string; none: string }): ReactNode {
  const { get, set } = useDraft();
  const tiers = get<Tier[]>(`${path}.tiers`) ?? NEW_TIERS;
  return (
    <Choice
      path={`${path}.kind`}
      label="Volume pricing"
      placeholder={none}
      options={optionsOf(VOLUME_TERMS)}
      onChoose={(kind) => set(path, kind ? { kind, tiers } : undefined)}
    />
  );
}

export function VolumePrices({ path, currency }: { path: string; currency: string }): ReactNode {
  const { get } = useDraft();
  const kind = get<string>(`${path}.kind`);
  if (!kind) return null;
  if (kind === 'balanced')
    return (
      <FieldRow>
        <Figure
          path={`${path}.balancedPrice`}
          label={`Balanced (${currency} per MB)`}
          hint="Up to the volume of the other direction."
        />
        <Figure path={`${path}.unbalancedPrice`} label={`Unbalanced (${currency} per MB)`} hint="For the rest." />
      </FieldRow>
    );
  const last = (get<Tier[]>(`${path}.tiers`) ?? []).length - 1;
  return (
    <Rows path={`${path}.tiers`} noun="tier" blank={{}} least={1}>
      {(row, index) => (
        <>
          <Figure path={`${row}.upTo`} label="Up to (MB)" placeholder={index === last ? 'No limit' : undefined} />
          <Figure path={`${row}.price`} label={`${currency} per MB`} />
        </>
      )}
    </Rows>
  );
}
