'use client';
import { useState, type ReactNode } from 'react';
import {
  ButtonLink,
  Checkbox,
  FieldGroup,
  FieldRow,
  Form,
  SelectField,
  TextField,
  type FormAction,
  type Option,
} from '@/components/ui';

const SHAPES = [
  { value: 'bilateral', label: 'Bilateral: both ways' },
  { value: 'inbound', label: 'Unilateral: their subscribers on our network' },
  { value: 'outbound', label: 'Unilateral: our subscribers on their network' },
  { value: 'multilateral', label: 'Multilateral: several members through a hub' },
];

interface Props {
  action: FormAction;
  partners: Option[];
  hubs: Option[];
  models: Option[];
  defaults: { partner?: string; model?: string; reference: string; effectiveFrom: string; currency: string };
}

export function NewAgreementForm({ action, partners, hubs, models, defaults }: Props): ReactNode {
  const [model, setModel] = useState(defaults.model ?? '');
  const [shape, setShape] = useState('bilateral');
  return (
    <Form action={action} submit="Create draft" secondary={<ButtonLink href="/agreements">Cancel</ButtonLink>}>
      <FieldRow>
        <SelectField
          name="shape"
          label="Kind"
          options={SHAPES}
          value={shape}
          onChange={(event) => setShape(event.target.value)}
        />
        {shape === 'multilateral' ? (
          <SelectField
            key="hub"
            name="hub"
            label="Hub"
            hint={hubs.length === 0 && 'Add the exchange on the Partners page first.'}
            options={hubs}
            placeholder="Choose an exchange"
          />
        ) : (
          <SelectField
            key="partner"
            name="partners[]"
            label="Partner"
            options={partners}
            placeholder="Choose a partner"
            defaultValue={defaults.partner}
          />
        )}
      </FieldRow>
      {shape === 'multilateral' && (
        <FieldGroup title="Members" description="Each member signs, and is cleared and netted, by itself.">
          <FieldRow>
            {partners.map(({ value, label }) => (
              <Checkbox
                key={value}
                name="partners[]"
                value={value}
                label={label}
                defaultChecked={value === defaults.partner}
              />
            ))}
          </FieldRow>
        </FieldGroup>
      )}
      {models.length > 0 && (
        <SelectField
          name="model"
          label="Start from"
          placeholder="Nothing: every price is 0"
          hint={model && 'Its dates are left out, and so is what names the other partner’s realms, IMSIs or equipment.'}
          options={models}
          value={model}
          onChange={(event) => setModel(event.target.value)}
        />
      )}
      <FieldRow columns={3}>
        <TextField name="reference" label="Reference" defaultValue={defaults.reference} required />
        <TextField
          name="effectiveFrom"
          label="In effect from"
          type="date"
          defaultValue={defaults.effectiveFrom}
          required
        />
        {!model && (
          <TextField
            name="currency"
            label="Currency"
            hint="For prices, files and payments. You can set each apart later."
            defaultValue={defaults.currency}
            maxLength={3}
            required
          />
        )}
      </FieldRow>
    </Form>
  );
}
