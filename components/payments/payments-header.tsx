import type { ReactNode } from 'react';
import { PageHeader, Tabs } from '@/components/ui';

const TABS = [
  { label: 'Bank entries', href: '/payments' },
  { label: 'To pay', href: '/payments/outgoing' },
  { label: 'Ageing', href: '/payments/ageing' },
  { label: 'Journal', href: '/payments/journal' },
] as const;

interface Props {
  active: (typeof TABS)[number]['label'];
  description: string;
  actions?: ReactNode;
}

export function PaymentsHeader({ active, description, actions }: Props): ReactNode {
  return (
    <>
      <PageHeader title="Payments" description={description} actions={actions} />
      <Tabs label="Payments" items={TABS.map((tab) => ({ ...tab, active: tab.label === active }))} />
    </>
  );
}
