import type { ReactNode } from 'react';
import { pageContext } from '@/app/_lib/page-context';
import { PaymentsHeader } from '@/components/payments/payments-header';
import { ActionButton, Card, FieldGroup, FieldRow, Form, FormDialog, Table, TextField } from '@/components/ui';
import { loadSelf } from '@/lib/contracts/partners/directory';
import { describeBank } from '@/lib/contracts/partners/operator';
import { FINANCE, STAFF } from '@/lib/core/auth/actor';
import {
  ACCOUNTS,
  getFinanceSettings,
  TAX_CASES,
  type OwnAccount,
  type TaxCase,
} from '@/lib/settlement/books/finance-settings';
import { removeAccount, saveAccount, saveSettings } from './actions';

export const metadata = { title: 'Finance settings' };

function AccountDialog({ held }: { held?: OwnAccount }): ReactNode {
  return (
    <FormDialog
      size="sm"
      variant={held && 'ghost'}
      trigger={held ? 'Change' : 'Add an account'}
      title={held ? `Our ${held.currency} account` : 'Add a bank account'}
      description="Invoices in this currency ask for payment into it, and our payments leave from it."
      action={saveAccount}
    >
      <FieldRow>
        <TextField
          required
          name="currency"
          label="Currency"
          maxLength={3}
          defaultValue={held?.currency}
          readOnly={!!held}
        />
        <TextField name="holder" label="Account holder" defaultValue={held?.holder} />
        <TextField name="iban" label="IBAN" defaultValue={held?.iban} />
        <TextField
          name="account"
          label="Account number"
          hint="Where the country has no IBAN."
          defaultValue={held?.account}
        />
        <TextField name="bic" label="BIC" defaultValue={held?.bic} />
        <TextField name="clearingCode" label="Clearing code" defaultValue={held?.clearingCode} />
        <TextField name="number" label="Number in the ledger" hint="Blank: that of Bank." defaultValue={held?.number} />
      </FieldRow>
    </FormDialog>
  );
}

export default async function Page(): Promise<ReactNode> {
  const ctx = await pageContext(STAFF);
  const [settings, self] = await Promise.all([getFinanceSettings(ctx), loadSelf(ctx.db)]);
  const { homeCurrency, bankAccounts } = settings;
  const mayAct = FINANCE.includes(ctx.actor.role);
  const buttons = (held: OwnAccount): ReactNode => (
    <span className="inline-flex gap-1">
      <AccountDialog held={held} />
      <ActionButton
        size="sm"
        variant="ghost"
        action={removeAccount.bind(null, held.currency)}
        confirm={{ title: `Remove our ${held.currency} account?`, label: 'Remove' }}
      >
        Remove
      </ActionButton>
    </span>
  );
  const card = (title: string, description: string, submit: string, fields: ReactNode): ReactNode => (
    <Card {...{ title, description }}>
      {mayAct ? (
        <Form action={saveSettings} submit={submit}>
          {fields}
        </Form>
      ) : (
        <fieldset disabled className="min-w-0 space-y-4">
          {fields}
        </fieldset>
      )}
    </Card>
  );
  return (
    <>
      <PaymentsHeader
        active="Settings"
        description="Our bank accounts, the tolerance for partners’ invoices, and how the journal names things."
      />
      <Card flush title="Our bank accounts" actions={mayAct && <AccountDialog />}>
        <Table
          label="Our bank accounts"
          columns={[
            { key: 'currency', header: 'Currency' },
            { key: 'bank', header: 'Account', wrap: true },
            { key: 'actions', header: '', align: 'right' },
          ]}
          rows={[
            ...bankAccounts.map((held) => ({
              currency: held.currency,
              bank: describeBank(held),
              actions: mayAct && buttons(held),
            })),
            {
              currency: bankAccounts.length ? 'Any other' : 'All',
              bank: `${describeBank(self.bank)} (from our operator’s details)`,
            },
          ].map((cells) => ({ id: cells.currency, cells }))}
        />
      </Card>
      {card(
        'Tolerance',
        'A partner’s invoice within either limit of our figure is approved as it stands, unless its month has sessions in dispute.',
        'Save the tolerance',
        <FieldRow columns={3}>
          <TextField
            name="toleranceAmount"
            label={`Amount in ${homeCurrency}`}
            inputMode="decimal"
            defaultValue={settings.toleranceAmount}
          />
          <TextField
            name="tolerancePercent"
            label="Per cent"
            inputMode="decimal"
            defaultValue={settings.tolerancePercent}
          />
        </FieldRow>,
      )}
      {card(
        'Journal',
        'A change applies to every voucher that is not handed over yet.',
        'Save the journal’s settings',
        <>
          <FieldRow columns={3}>
            <TextField
              name="homeCurrency"
              label="Home currency"
              hint="Fixed by the first hand-over."
              maxLength={3}
              defaultValue={homeCurrency}
            />
          </FieldRow>
          <FieldGroup title="Account numbers">
            <FieldRow columns={3}>
              {ACCOUNTS.map((account) => (
                <TextField
                  key={account}
                  name={`accountNumbers.${account}`}
                  label={account}
                  defaultValue={settings.accountNumbers[account]}
                />
              ))}
            </FieldRow>
          </FieldGroup>
          <FieldGroup title="Tax codes">
            <FieldRow columns={3}>
              {Object.entries(TAX_CASES).map(([key, label]) => (
                <TextField
                  key={key}
                  name={`taxCodes.${key}`}
                  label={label}
                  defaultValue={settings.taxCodes[key as TaxCase]}
                />
              ))}
            </FieldRow>
          </FieldGroup>
        </>,
      )}
    </>
  );
}
