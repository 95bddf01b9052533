import { Download } from 'lucide-react';
import type { ReactNode } from 'react';
import { ButtonLink, Card, formatPeriod } from '@/components/ui';
import type { Period } from '@/lib/core/time/calendar';

/** A month's standing bills with one partner, each direction in one file. A partner need not name itself. */
export function MonthDownloads({ period, partner }: { period: Period; partner?: string }): ReactNode {
  const ways = partner
    ? { sent: 'Our bills', received: 'Their bills' }
    : { received: 'Bills to you', sent: 'Your bills' };
  return (
    <Card title={`${formatPeriod(period)} in one file`} description="Every session of the month’s bills, as billed.">
      <div className="flex flex-wrap gap-2">
        {Object.entries(ways).flatMap(([flow, label]) =>
          ['xlsx', 'csv'].map((format) => (
            <ButtonLink
              key={flow + format}
              size="sm"
              download
              href={`/api/files/month?${new URLSearchParams({ period, flow, format, ...(partner && { partner }) })}`}
            >
              <Download /> {label}, {format.toUpperCase()}
            </ButtonLink>
          )),
        )}
      </div>
    </Card>
  );
}
