'use client';
import { Plus, Trash2 } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import {
  Button,
  ButtonLink,
  FieldGroup,
  FieldRow,
  Form,
  SelectField,
  TextField,
  type FormAction,
  type Option,
} from '@/components/ui';
import type { Bank, Exchange, Operator } from '@/lib/contracts/partners/operator';

interface FormProps<Value> {
  action: FormAction;
  value: Partial<Value>;
  cancelHref: string;
}

const LIST_HINT = 'Separate several with commas.';

function offsetOptions(held: number): Option[] {
  const offsets = new Set([...Array.from({ length: 105 }, (_, quarter) => quarter * 900 - 43_200), held]);
  return [...offsets].map((seconds) => ({
    value: String(seconds),
    label: `GMT${seconds < 0 ? '−' : '+'}${new Date(Math.abs(seconds) * 1000).toISOString().slice(11, 16)}`,
  }));
}

function Identity({ value }: { value: Partial<Exchange> }): ReactNode {
  return (
    <FieldRow columns={3}>
      <TextField name="name" label="Name" defaultValue={value.name} required />
      <TextField
        name="wriCode"
        label="WRI code"
        hint="Six characters. It cannot change later."
        defaultValue={value.wriCode}
        readOnly={Boolean(value.wriCode)}
        maxLength={6}
        required
      />
      <TextField
        name="country"
        label="Country"
        hint="Two letters, such as DE."
        defaultValue={value.country}
        maxLength={2}
      />
    </FieldRow>
  );
}

export function BankFields({ bank }: { bank?: Bank }): ReactNode {
  return (
    <FieldRow>
      <TextField name="bank.iban" label="IBAN" defaultValue={bank?.iban} />
      <TextField
        name="bank.account"
        label="Account number"
        hint="Where the country has no IBAN."
        defaultValue={bank?.account}
      />
      <TextField name="bank.bic" label="BIC" defaultValue={bank?.bic} />
      <TextField
        name="bank.clearingCode"
        label="Clearing code"
        hint="Such as a routing number or a sort code."
        defaultValue={bank?.clearingCode}
      />
      <TextField name="bank.holder" label="Account holder" defaultValue={bank?.holder} />
    </FieldRow>
  );
}

export function Contacts({
  initial = [],
  description,
}: {
  initial?: Exchange['contacts'];
  description?: string;
}): ReactNode {
  const [rows, setRows] = useState(initial.map((contact, key) => ({ ...contact, key })));
  return (
    <FieldGroup title="Contacts" description={description}>
      {rows.map((contact, index) => (
        <div key={contact.key} className="grid items-start gap-3 sm:grid-cols-[repeat(4,1fr)_auto]">
          <TextField name={`contacts.${index}.name`} label="Contact name" defaultValue={contact.name} />
          <TextField name={`contacts.${index}.role`} label="Role" defaultValue={contact.role} />
          <TextField name={`contacts.${index}.email`} label="E-mail" type="email" defaultValue={contact.email} />
          <TextField name={`contacts.${index}.phone`} label="Phone" defaultValue={contact.phone} />
          <Button
            variant="ghost"
            size="icon"
            className="sm:mt-7"
            aria-label={`Remove contact ${index + 1}`}
            onClick={() => setRows(rows.toSpliced(index, 1))}
          >
            <Trash2 />
          </Button>
        </div>
      ))}
      <Button size="sm" onClick={() => setRows([...rows, { name: '', key: (rows.at(-1)?.key ?? 0) + 1 }])}>
        <Plus /> Add a contact
      </Button>
    </FieldGroup>
  );
}

export function ExchangeForm({ action, value, cancelHref }: FormProps<Exchange>): ReactNode {
  return (
    <Form
      action={action}
      submit={value.wriCode ? 'Save' : 'Add exchange'}
      secondary={<ButtonLink href={cancelHref}>Cancel</ButtonLink>}
    >
      <Identity value={value} />
      <Contacts initial={value.contacts} />
    </Form>
  );
}

export function OperatorForm({
  action,
  value,
  cancelHref,
  exchanges,
  isSelf,
}: FormProps<Operator> & { exchanges: Option[]; isSelf?: boolean }): ReactNode {
  const { address, bank, gmtOffsetSeconds = 0 } = value;
  const guarded = !isSelf && Object.keys(bank ?? {}).length > 0;
  return (
    <Form
      action={action}
      submit={value.wriCode ? 'Save' : 'Add partner'}
      secondary={<ButtonLink href={cancelHref}>Cancel</ButtonLink>}
    >
      <Identity value={value} />
      {!isSelf && (
        <FieldRow columns={3}>
          <TextField
            name="group"
            label="Group"
            hint="For deals, price rounds and reports. No partner sees it."
            defaultValue={value.group}
          />
        </FieldRow>
      )}
      <FieldGroup
        title="Network"
        description="Accounting records and files are matched to an operator by these. Give those that it has."
      >
        <FieldRow columns={3}>
          <TextField
            name="realms"
            label="Realms"
            hint={`After the @ of a user name. ${LIST_HINT}`}
            defaultValue={value.realms?.join(', ')}
          />
          <TextField
            name="nspId"
            label="NSP ID"
            hint="WiMAX only. Six hex digits, or MCC-MNC such as 262-01."
            defaultValue={value.nspId}
          />
          <TextField name="napIds" label="NAP IDs" hint={LIST_HINT} defaultValue={value.napIds?.join(', ')} />
          <TextField
            name="wbaIds"
            label="WBA IDs"
            hint="For OpenRoaming, such as ACME:FI."
            defaultValue={value.wbaIds?.join(', ')}
          />
          <TextField
            name="tadigCodes"
            label="TADIG codes"
            hint="For TAP, such as DEUD1. Our files use the first."
            defaultValue={value.tadigCodes?.join(', ')}
          />
          <TextField
            name="plmns"
            label="PLMNs"
            hint="Of its SIM cards and mobile network, such as 262-01."
            defaultValue={value.plmns?.join(', ')}
          />
        </FieldRow>
        <FieldRow>
          <TextField
            name="nasNames"
            label="NAS names"
            hint="For records that carry none of these."
            defaultValue={value.nasNames?.join(', ')}
          />
          <TextField
            name="nasAddresses"
            label="NAS addresses"
            hint={LIST_HINT}
            defaultValue={value.nasAddresses?.join(', ')}
          />
          <SelectField
            name="wrx"
            label="Exchange (WRX)"
            placeholder="None"
            options={exchanges}
            defaultValue={value.wrx}
          />
          <SelectField
            name="gmtOffsetSeconds"
            label="Time zone"
            options={offsetOptions(gmtOffsetSeconds)}
            defaultValue={gmtOffsetSeconds}
          />
        </FieldRow>
      </FieldGroup>
      <FieldGroup title="Legal address">
        <FieldRow>
          <TextField name="address.street" label="Street" defaultValue={address?.street} />
          <TextField name="address.city" label="City" defaultValue={address?.city} />
          <TextField name="address.postalCode" label="Postal code" defaultValue={address?.postalCode} />
          <TextField name="taxId" label="Tax ID" defaultValue={value.taxId} />
          <TextField
            name="electronicAddress"
            label="Peppol ID"
            hint="For electronic invoices, such as 0088:7300010000001."
            defaultValue={value.electronicAddress}
          />
          {!isSelf && (
            <TextField
              name="buyerReference"
              label="Buyer reference"
              hint="What the partner wants quoted on our invoices."
              defaultValue={value.buyerReference}
            />
          )}
        </FieldRow>
      </FieldGroup>
      <FieldGroup
        title="Bank account"
        description={guarded && 'A change here takes effect once a second person has approved it.'}
      >
        <BankFields bank={bank} />
      </FieldGroup>
      <Contacts
        initial={value.contacts}
        description={isSelf ? undefined : 'Our invoices and reminders go to those whose role is Billing or Finance.'}
      />
    </Form>
  );
}
