import type { ReactNode } from 'react';
import { Card, DescriptionList, Table, TextLink } from '@/components/ui';
import { describeBank, type Exchange, type Operator } from '@/lib/contracts/partners/operator';

const listed = (items: (string | undefined)[]): string | undefined => items.filter(Boolean).join(', ') || undefined;

export function OperatorDetails({ operator, wrxName }: { operator: Operator; wrxName?: string }): ReactNode {
  const { address, wrx } = operator;
  return (
    <div className="grid gap-4 lg:grid-cols-2">
      <Card title="Network">
        <DescriptionList
          items={[
            ['Realms', listed(operator.realms)],
            !!operator.nspId && ['NSP ID', operator.nspId],
            (!!operator.nspId || operator.napIds.length > 0) && ['NAP IDs', listed(operator.napIds)],
            !!operator.wbaIds && ['WBA IDs', listed(operator.wbaIds)],
            !!operator.tadigCodes && ['TADIG codes', listed(operator.tadigCodes)],
            !!operator.plmns && ['PLMNs', listed(operator.plmns)],
            ['NAS', listed([...operator.nasNames, ...operator.nasAddresses])],
            [
              'Exchange',
              wrx && (
                <TextLink key="wrx" href={`/partners/${wrx}`}>
                  {wrxName}
                </TextLink>
              ),
            ],
          ]}
        />
      </Card>
      <Card title="Company">
        <DescriptionList
          items={[
            ['Address', listed([address.street, address.postalCode, address.city, operator.country])],
            !!operator.group && ['Group', operator.group],
            ['Tax ID', operator.taxId],
            !!operator.electronicAddress && ['Peppol ID', operator.electronicAddress],
            !!operator.buyerReference && ['Buyer reference', operator.buyerReference],
            ['Bank account', describeBank(operator.bank)],
          ]}
        />
      </Card>
    </div>
  );
}

export function ContactTable({ contacts, actions }: Pick<Exchange, 'contacts'> & { actions?: ReactNode }): ReactNode {
  return (
    <Card title="Contacts" actions={actions} flush>
      <Table
        label="Contacts"
        columns={[
          { key: 'name', header: 'Name' },
          { key: 'role', header: 'Role' },
          { key: 'email', header: 'E-mail' },
          { key: 'phone', header: 'Phone' },
        ]}
        rows={contacts.map((cells, id) => ({ id, cells }))}
        empty="No contact is on record."
      />
    </Card>
  );
}
