'use client';

import { ArrowUp } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { Button, FieldGroup, TextField, useFieldError } from '@/components/ui';
import { CONDITIONS, type Condition, type Plan } from '@/lib/contracts/agreements/terms/contract';
import { CONDITION_NAMES } from '@/lib/contracts/agreements/terms/wording';
import { useDraft } from './draft';
import { Rows, Text } from './fields';
import { TariffRows } from './tariff-fields';

const EXAMPLES: Record<Condition, string> = {
  realms: 'iot.partner.example',
  nas: 'airport-*',
  baseStations: '00A101*',
  qos: 'Roaming plus',
  accessPoints: 'm2m.example',
  imsis: '26201*',
};

function splitPatterns(line: string): string[] | undefined {
  const patterns = line.split(',').flatMap((each) => each.trim() || []);
  return patterns.length > 0 ? patterns : undefined;
}

/** A name may hold spaces, so only commas part them. What is typed stays until another plan takes this place. */
function Patterns({ path, condition }: { path: string; condition: Condition }): ReactNode {
  const { get, set } = useDraft();
  const [typed, setTyped] = useState('');
  const held = get<string[]>(path);
  return (
    <TextField
      name={path}
      label={CONDITION_NAMES[condition]}
      placeholder="Any"
      title={`Such as ${EXAMPLES[condition]}`}
      value={String(splitPatterns(typed)) === String(held) ? typed : (held?.join(', ') ?? '')}
      onChange={(event) => {
        setTyped(event.target.value);
        set(path, splitPatterns(event.target.value));
      }}
    />
  );
}

function Conditions({ path }: { path: string }): ReactNode {
  const error = useFieldError(path);
  const isEmpty = !Object.values(useDraft().get<object>(path) ?? {}).some(Boolean);
  return (
    <div>
      <div className="grid grid-cols-2 gap-3 md:grid-cols-3">
        {CONDITIONS.map((condition) => (
          <Patterns key={condition} path={`${path}.${condition}`} condition={condition} />
        ))}
      </div>
      <p data-field={path} className="mt-1.5 text-xs text-danger empty:hidden">
        {isEmpty && error}
      </p>
    </div>
  );
}

export function PlanFields({ path, currency }: { path: string; currency: string }): ReactNode {
  const { get, set } = useDraft();
  const plans = get<Plan[]>(`${path}.plans`) ?? [];
  const moveUp = (place: number): void =>
    set(`${path}.plans`, plans.toSpliced(place - 1, 2, plans[place], plans[place - 1]));
  return (
    <FieldGroup
      title="Plans"
      description={
        plans.length > 0
          ? 'A session takes the first plan whose conditions all fit, and else the tariffs above. Part several values with commas; * stands for any text.'
          : 'Other tariffs for some sessions, such as those of IoT devices or at an airport.'
      }
    >
      <Rows
        path={`${path}.plans`}
        noun="plan"
        columns="grid-cols-1"
        blank={{ name: '', when: {}, tariffs: get(`${path}.tariffs`) }}
      >
        {(row, place) => (
          <>
            <div className="flex items-start gap-3">
              <Text path={`${row}.name`} label="Plan name" className="max-w-64 flex-1" />
              {place > 0 && (
                <Button variant="ghost" className="mt-7" onClick={() => moveUp(place)}>
                  <ArrowUp /> Try it earlier
                </Button>
              )}
            </div>
            <Conditions path={`${row}.when`} />
            <TariffRows path={`${row}.tariffs`} currency={currency} />
          </>
        )}
      </Rows>
    </FieldGroup>
  );
}
