import { BookOpen } from 'lucide-react';
import type { ReactNode } from 'react';
import { orNotFound, pageContext, type PageProps } from '@/app/_lib/page-context';
import { ACCOUNT_CELLS } from '@/components/payments/account-cells';
import { AccountEquation } from '@/components/payments/account-equation';
import {
  ActionButton,
  Amount,
  EmptyState,
  FormDialog,
  ListTable,
  Notice,
  PageHeader,
  Stat,
  StatGrid,
  Table,
  TextLink,
} from '@/components/ui';
import { FINANCE, STAFF } from '@/lib/core/auth/actor';
import { dayRangeFilter, siftFilters } from '@/lib/core/lists/filters';
import { abs, compare } from '@/lib/core/money/decimal';
import { accountLineList, statementOfAccount, type AccountLine } from '@/lib/settlement/journal/statement-of-account';
import { partnerAccounts } from '@/lib/settlement/ledger/accounts';
import { listDrifts, type Drift } from '@/lib/settlement/ledger/drifts';
import { correct, setOff } from '../../actions';

export const metadata = { title: 'Statement of account' };

function hrefOf({ date, invoiceId, entryId }: AccountLine): string | undefined {
  if (date) return invoiceId ? `/invoices/${invoiceId}` : `/payments?entry=${entryId}`;
}

function DriftNotice({ drift, mayAct }: { drift: Drift; mayAct: boolean }): ReactNode {
  const { partner, key, problem, correction, dismissal, invoiceId } = drift;
  const actions = (
    <>
      {dismissal && (
        <ActionButton
          size="sm"
          action={correct.bind(null, partner, key, false)}
          confirm={{
            title: 'Are these two different amounts?',
            description: 'Both stand, and this is not asked again.',
            label: 'Let both stand',
          }}
        >
          It is other money
        </ActionButton>
      )}
      <ActionButton
        size="sm"
        action={correct.bind(null, partner, key, true)}
        confirm={{ title: 'Make the correcting entry?', description: `${correction}.`, label: 'Make the entry' }}
      >
        Correct it
      </ActionButton>
    </>
  );
  return (
    <Notice tone="warning" title={problem} actions={mayAct && actions}>
      The correcting entry: {correction}. <TextLink href={`/invoices/${invoiceId}`}>Open the document</TextLink>
    </Notice>
  );
}

export default async function Page(props: PageProps<{ partner: string }>): Promise<ReactNode> {
  const ctx = await pageContext(STAFF);
  const { partner } = await props.params;
  const params = await props.searchParams;
  const { understood: range } = siftFilters(dayRangeFilter, params);
  const { name, accounts, setOff: preview } = await orNotFound(statementOfAccount(ctx, partner, range));
  const [page, equations, drifts] = await Promise.all([
    accountLineList(ctx, partner, accounts).page(params),
    partnerAccounts(ctx, partner),
    listDrifts(ctx, partner),
  ]);
  const mayAct = FINANCE.includes(ctx.actor.role);
  const setOffButton = (
    <FormDialog
      trigger="Set invoices off"
      title="Set the invoices off against each other?"
      description="In each month the smaller invoice settles as much of the larger, so that only the net stays open. The balance does not change. This cannot be undone."
      action={setOff.bind(null, partner, preview.fingerprint)}
      submit="Set off"
    >
      <div className="rounded-lg border">
        <Table
          label="What is set off"
          columns={[
            { key: 'number', header: 'Invoice' },
            { key: 'side', header: 'Whose' },
            { key: 'amount', header: 'Set off', align: 'right' },
          ]}
          rows={preview.lines.map(({ id, number, direction, amount, currency }) => ({
            id,
            cells: {
              number,
              side: direction === 'inbound' ? 'Ours' : 'Theirs',
              amount: <Amount value={amount} currency={currency} />,
            },
          }))}
        />
      </div>
    </FormDialog>
  );
  return (
    <>
      <PageHeader
        title={name}
        description="Statement of account. Above zero, the partner owes us."
        back={{ href: '/payments/ageing', label: 'Ageing' }}
        actions={preview.lines.length > 0 && mayAct && setOffButton}
      />
      {drifts.map((drift) => (
        <DriftNotice key={drift.key} {...{ drift, mayAct }} />
      ))}
      {accounts.length > 0 && (
        <StatGrid>
          {accounts.map(({ currency, closing }) => (
            <Stat
              key={currency}
              label={['We owe', 'Balance', 'They owe'][compare(closing, '0') + 1]}
              hint="On the invoices and payments below"
              value={<Amount value={abs(closing)} currency={currency} />}
            />
          ))}
        </StatGrid>
      )}
      {equations.map((account) => (
        <AccountEquation key={account.currency} account={account} />
      ))}
      <ListTable
        label="Statement of account"
        page={page}
        cells={ACCOUNT_CELLS}
        href={hrefOf}
        exportHref={`/api/payments/accounts/${partner}`}
        empty={<EmptyState icon={BookOpen} title="No invoices or payments yet" />}
      />
    </>
  );
}
