import type { ReactNode } from 'react';
import { PageHeader, Tabs } from '@/components/ui';

export function AlertTabs({ active }: { active: 'open' | 'closed' | 'report' }): ReactNode {
  return (
    <>
      <PageHeader
        title="Alerts"
        description="Unusual usage, and whatever keeps an ordinary day from clearing itself."
      />
      <Tabs
        label="Alerts"
        items={[
          { label: 'Open', href: '/alerts', active: active === 'open' },
          { label: 'Closed', href: '/alerts?show=closed', active: active === 'closed' },
          { label: 'High-usage report', href: '/alerts/report', active: active === 'report' },
        ]}
      />
    </>
  );
}
