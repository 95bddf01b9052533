'use client';

import { useState, type ReactNode } from 'react';
import { DraftProvider, useDraft } from '@/components/agreements/editor/draft';
import { Choice, Figure, Text, optionsOf } from '@/components/agreements/editor/fields';
import { VolumeChoice, VolumePrices } from '@/components/agreements/editor/volume-fields';
import {
  ButtonLink,
  FieldGroup,
  FieldRow,
  Form,
  SelectField,
  TextField,
  useFieldError,
  type FormAction,
} from '@/components/ui';

export interface Candidate {
  code: string;
  name: string;
  group?: string;
}

interface Props {
  action: FormAction;
  initial: object;
  candidates: Candidate[];
  cancelHref: string;
}

function Members({ candidates }: Pick<Props, 'candidates'>): ReactNode {
  const { get, set } = useDraft();
  const [typed, setTyped] = useState('');
  const error = useFieldError('partners');
  const chosen = get<string[]>('partners') ?? [];
  const groups = [...new Set(candidates.flatMap(({ group }) => group ?? []))].sort();
  const membersOf = (group: string): string[] =>
    candidates.filter((each) => each.group === group).map(({ code }) => code);
  const isChosen = (group: string): boolean => membersOf(group).toSorted().join() === chosen.toSorted().join();
  const toggle = (code: string): void =>
    set('partners', chosen.includes(code) ? chosen.filter((other) => other !== code) : [...chosen, code]);
  const shown = candidates.filter(({ code, name }) => `${name} ${code}`.toLowerCase().includes(typed.toLowerCase()));
  return (
    <FieldGroup title="Members" description={`${chosen.length} chosen. Their volumes count together.`}>
      <FieldRow columns={3}>
        {groups.length > 0 && (
          <SelectField
            name="group"
            label="Group"
            placeholder="Choose a group"
            options={optionsOf(groups)}
            value={groups.find(isChosen) ?? ''}
            onChange={(event) => set('partners', membersOf(event.target.value))}
          />
        )}
        <TextField
          name="find"
          label="Find a partner"
          type="search"
          value={typed}
          onChange={(event) => setTyped(event.target.value)}
        />
      </FieldRow>
      <div className="grid max-h-56 gap-x-4 gap-y-2.5 overflow-y-auto rounded-md border p-3 empty:hidden sm:grid-cols-2 lg:grid-cols-3">
        {shown.map(({ code, name }) => (
          <label key={code} className="flex items-start gap-2 text-[13px]/5">
            <input
              type="checkbox"
              className="mt-0.5 size-4 shrink-0"
              checked={chosen.includes(code)}
              onChange={() => toggle(code)}
            />
            {name} ({code})
          </label>
        ))}
      </div>
      <p data-field="partners" className="text-xs text-danger empty:hidden">
        {error}
      </p>
    </FieldGroup>
  );
}

function Pricing(): ReactNode {
  const currency = (useDraft().get<string>('currency') ?? '').toUpperCase();
  return (
    <FieldGroup title="Prices" description="Tiers count all members’ volume from the first month on.">
      <FieldRow columns={3}>
        <VolumeChoice path="volume" none="As in the agreements" />
        <Figure
          path="commitment"
          label={currency ? `Commitment (${currency})` : 'Commitment'}
          hint="For the whole term, without tax."
        />
        <Choice
          path="settle"
          label="Settled"
          options={optionsOf({ monthly: 'At each month’s close', end: 'At the end of the term' })}
        />
      </FieldRow>
      <VolumePrices path="volume" currency={currency} />
    </FieldGroup>
  );
}

export function DealForm({ action, initial, candidates, cancelHref }: Props): ReactNode {
  return (
    <Form action={action} submit="Save draft" secondary={<ButtonLink href={cancelHref}>Cancel</ButtonLink>}>
      <DraftProvider initial={initial}>
        <FieldRow columns={3}>
          <Text path="reference" label="Reference" required />
          <Choice
            path="direction"
            label="Direction"
            options={optionsOf({ inbound: 'We bill the members', outbound: 'The members bill us' })}
          />
          <Text path="currency" label="Currency" hint="The file currency of every member." maxLength={3} required />
          <Text path="from" label="First month" type="month" placeholder="YYYY-MM" required />
          <Text path="to" label="Last month" type="month" placeholder="YYYY-MM" required />
        </FieldRow>
        <Members candidates={candidates} />
        <Pricing />
      </DraftProvider>
    </Form>
  );
}
