import type { ReactNode } from 'react';
import { orNotFound, pageContext } from '@/app/_lib/page-context';
import { ContactTable } from '@/components/partners/operator-details';
import { BankFields, Contacts } from '@/components/partners/operator-form';
import { Card, DescriptionList, FormDialog, Notice, PageHeader, TextField } from '@/components/ui';
import { partnerNames } from '@/lib/clearing/files/partner-names';
import { describeBank } from '@/lib/contracts/partners/operator';
import {
  describeNetworkChange,
  getOwnCompany,
  type NetworkNames,
  type OwnCompany,
} from '@/lib/contracts/partners/own-company';
import { isPartnerAdmin } from '@/lib/core/auth/users/partner-users';
import { bankFacts } from '@/lib/settlement/books/parties';
import { askForBank, askForNetwork, saveContacts } from './actions';
import { UsersCard } from './users-card';

export const metadata = { title: 'Your company' };

const LIST_HINT = 'Separate several with commas.';

function NetworkDialog({ company: { operator, network } }: { company: OwnCompany }): ReactNode {
  const proposed = (kind: keyof NetworkNames): string =>
    [...operator[kind].filter((name) => !network?.removed[kind].includes(name)), ...(network?.added[kind] ?? [])].join(
      ', ',
    );
  return (
    <FormDialog
      size="sm"
      trigger="Propose a change"
      title="Your realms and NAS"
      description="Sessions are matched to you by these, so a change waits for approval."
      action={askForNetwork}
      submit="Propose"
    >
      <TextField
        name="realms"
        label="Realms"
        hint={`After the @ of your subscribers’ names. ${LIST_HINT}`}
        defaultValue={proposed('realms')}
      />
      <TextField name="nasNames" label="NAS names" hint={LIST_HINT} defaultValue={proposed('nasNames')} />
      <TextField name="nasAddresses" label="NAS addresses" hint={LIST_HINT} defaultValue={proposed('nasAddresses')} />
    </FormDialog>
  );
}

function Waits({ children }: { children: ReactNode }): ReactNode {
  return (
    <Notice className="mt-3" title="Waits for approval">
      {children}
    </Notice>
  );
}

export default async function Page(): Promise<ReactNode> {
  const ctx = await pageContext(['partner']);
  const [company, isAdmin, names] = await Promise.all([
    orNotFound(getOwnCompany(ctx)),
    isPartnerAdmin(ctx),
    partnerNames(ctx),
  ]);
  const { operator, network, bank } = company;
  const host = names.counterpart('');
  const listed = (items: string[]): string | undefined => items.join(', ') || undefined;
  const account = bankFacts(operator);
  return (
    <>
      <PageHeader
        title="Your company"
        description={`${operator.name}, as ${host} has it on record.${isAdmin ? '' : ` An administrator of your company can change it, and ${host} can name one.`}`}
      />
      <div className="grid items-start gap-4 lg:grid-cols-2">
        <Card title="Network" actions={isAdmin && <NetworkDialog company={company} />}>
          <DescriptionList
            items={[
              ['Realms', listed(operator.realms)],
              ['NAS names', listed(operator.nasNames)],
              ['NAS addresses', listed(operator.nasAddresses)],
            ]}
          />
          {network && <Waits>{describeNetworkChange(network)}</Waits>}
        </Card>
        <Card
          title="Bank account"
          actions={
            isAdmin && (
              <FormDialog
                wide
                size="sm"
                trigger="Propose another"
                title="Your bank account"
                description={`${host} pays into the old account until it has confirmed and approved the new one.`}
                action={askForBank}
                submit="Propose"
              >
                <BankFields bank={bank ?? operator.bank} />
              </FormDialog>
            )
          }
        >
          {account.length > 0 ? <DescriptionList items={account} /> : <p className="text-muted">None is on record.</p>}
          {bank && <Waits>{describeBank(bank)}</Waits>}
        </Card>
      </div>
      <ContactTable
        contacts={operator.contacts}
        actions={
          isAdmin && (
            <FormDialog wide size="sm" trigger="Edit contacts" title="Your contacts" action={saveContacts}>
              <Contacts
                initial={operator.contacts}
                description="Invoices and reminders go to those whose role is Billing or Finance."
              />
            </FormDialog>
          )
        }
      />
      <UsersCard {...{ ctx, isAdmin }} />
    </>
  );
}
