import type { ReactNode } from 'react';
import { PageHeader, Tabs } from '@/components/ui';

const TABS = [
  { label: 'Bank entries', href: '/payments' },
  { label: 'To pay', href: '/payments/outgoing' },
  { label: 'Ageing', href: '/payments/ageing' },
  { label: 'Reminders', href: '/payments/reminders' },
  { label: 'Journal', href: '/payments/journal' },
  { label: 'Settings', href: '/payments/settings' },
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
