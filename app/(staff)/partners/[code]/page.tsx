import { notFound } from 'next/navigation';
import type { ReactNode } from 'react';
import { orNotFound, pageContext, type PageProps } from '@/app/_lib/page-context';
import { AGREEMENT_CELLS } from '@/components/agreements/agreement-rows';
import { StatusBadge } from '@/components/agreements/status-badge';
import { HistoryTable } from '@/components/partners/history-table';
import { ContactTable, OperatorDetails } from '@/components/partners/operator-details';
import { PartnerActivity } from '@/components/partners/partner-activity';
import { ActionButton, Badge, ButtonLink, Card, formatTime, ListTable, Notice, PageHeader } from '@/components/ui';
import type { BankChange, NetworkChange } from '@/db/schema/partners';
import { agreementList } from '@/lib/contracts/agreements/agreement-list';
import { endOf, statusOn } from '@/lib/contracts/agreements/terms/service-periods';
import { describeNetworkChange, listPendingNetworkChanges } from '@/lib/contracts/partners/own-company';
import { ADMINS, MANAGERS, STAFF } from '@/lib/core/auth/actor';
import { historyOf } from '@/lib/usage/traffic/partner-activity';
import { listPendingBankChanges } from '@/lib/contracts/partners/bank-changes';
import { nameOf } from '@/lib/contracts/partners/directory';
import { getDirectory } from '@/lib/contracts/partners/get-directory';
import { describeBank } from '@/lib/contracts/partners/operator';
import { dayOf } from '@/lib/core/time/calendar';
import { decideBankChangeAction, decideNetworkChangeAction } from '../actions';

export const metadata = { title: 'Partner' };

function BankChangeNotice({ change, own }: { change: BankChange; own: boolean }): ReactNode {
  const confirm = {
    title: 'Approve the new account?',
    description: `Payments will go to ${describeBank(change.bank)}. Confirm it first with a contact that you already know.`,
    label: 'Approve account',
  };
  const actions = (
    <>
      <ActionButton action={decideBankChangeAction.bind(null, change.id, false)}>
        {own ? 'Withdraw' : 'Decline'}
      </ActionButton>
      {!own && (
        <ActionButton action={decideBankChangeAction.bind(null, change.id, true)} confirm={confirm}>
          Approve
        </ActionButton>
      )}
    </>
  );
  return (
    <Notice tone="warning" title="A new bank account waits for a second person" actions={actions}>
      <div>
        From {describeBank(change.previous)} to <strong>{describeBank(change.bank)}</strong>
      </div>
      Entered by {change.requestedByName}, {formatTime(change.requestedAt)}. Until it is approved, the old account
      stands.
    </Notice>
  );
}

function NetworkChangeNotice({ change, mayDecide }: { change: NetworkChange; mayDecide: boolean }): ReactNode {
  const confirm = {
    title: 'Approve this change?',
    description: 'Sessions that are not billed yet follow it at once.',
    label: 'Approve change',
  };
  const actions = (
    <>
      <ActionButton action={decideNetworkChangeAction.bind(null, change.id, false)}>Decline</ActionButton>
      <ActionButton action={decideNetworkChangeAction.bind(null, change.id, true)} confirm={confirm}>
        Approve
      </ActionButton>
    </>
  );
  return (
    <Notice
      role="status"
      tone="warning"
      title="The partner proposes a change to its realms or NAS"
      actions={mayDecide && actions}
    >
      <div className="font-medium">{describeNetworkChange(change)}</div>
      Proposed by {change.requestedByName}, {formatTime(change.requestedAt)}.
    </Notice>
  );
}

export default async function PartnerPage({ params, searchParams }: PageProps<{ code: string }>): Promise<ReactNode> {
  const ctx = await pageContext(STAFF);
  const { code } = await params;
  const directory = await orNotFound(getDirectory(ctx));
  const operator = directory.operators.get(code);
  const record = operator ?? directory.exchanges.get(code) ?? notFound();
  const isSelf = code === directory.self.wriCode;
  const isPartner = operator && !isSelf;
  const list = await agreementList(ctx);
  const [agreements, page] = await Promise.all([
    list.rows({ party: code }),
    list.page({ ...(await searchParams), party: code }),
  ]);
  const columns = page.columns.filter(({ key }) => !isPartner || key !== 'partners');
  const subjects = [`operator:${code}`, `exchange:${code}`, ...agreements.map(({ id }) => `agreement:${id}`)];
  const [history, bankChanges] = await Promise.all([historyOf(ctx, subjects, code), listPendingBankChanges(ctx)]);
  const change = bankChanges.find(({ partner }) => partner === code);
  const proposal = (await listPendingNetworkChanges(ctx)).find(({ partner }) => partner === code);
  const edits = (isSelf ? ADMINS : MANAGERS).includes(ctx.actor.role);
  const needsAgreement = isPartner && agreements.every(({ standing }) => endOf(standing) !== null);
  return (
    <>
      <PageHeader
        title={record.name}
        back={{ href: '/partners', label: 'Partners' }}
        badge={!isPartner && <Badge tone="neutral">{isSelf ? 'Our operator' : 'Exchange'}</Badge>}
        description={[code, record.country].filter(Boolean).join(' · ')}
        actions={
          <>
            {isSelf && (
              <ButtonLink href="/api/setup-file" download>
                Export the set-up
              </ButtonLink>
            )}
            {edits && <ButtonLink href={`/partners/${code}/edit`}>Edit</ButtonLink>}
            {edits && needsAgreement && (
              <ButtonLink href={`/agreements/new?partner=${code}`} variant="primary">
                Draft an agreement
              </ButtonLink>
            )}
          </>
        }
      />
      {change && <BankChangeNotice change={change} own={change.requestedBy === ctx.actor.userId} />}
      {proposal && <NetworkChangeNotice change={proposal} mayDecide={edits} />}
      {!isSelf && (
        <Card title="Agreements" flush>
          <ListTable
            flush
            label="Agreements"
            page={{ ...page, columns }}
            href={({ id }) => `/agreements/${id}`}
            cells={{
              ...AGREEMENT_CELLS,
              status: ({ standing }) => <StatusBadge status={statusOn(standing, dayOf(ctx.now()), code)} />,
            }}
            empty="There is no agreement yet."
          />
        </Card>
      )}
      {isPartner && <PartnerActivity ctx={ctx} partner={code} />}
      {operator && <OperatorDetails operator={operator} wrxName={operator.wrx && nameOf(directory, operator.wrx)} />}
      {record.contacts.length > 0 && <ContactTable contacts={record.contacts} />}
      <HistoryTable entries={history} />
    </>
  );
}
