import { Download, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import { ScopeSelect } from '@/components/netting/scope-select';
import { ConductCards } from '@/components/reports/conduct-cards';
import { ReportCharts } from '@/components/reports/report-charts';
import { ReportTable } from '@/components/reports/report-table';
import { ReportTotals } from '@/components/reports/report-totals';
import { ButtonLink, filterHref, FilterNotice, hrefWith, Notice, PageHeader, type Params } from '@/components/ui';
import { AddressField } from '@/components/ui/lists/address-field';
import { STAFF } from '@/lib/core/auth/actor';
import { siftFilters } from '@/lib/core/lists/filters';
import { periodOf } from '@/lib/core/time/calendar';
import { buildReport, labelOfKey, missingRatesOf, type Report } from '@/lib/settlement/reports/build-report';
import {
  addressOfReport,
  DIMENSION_KEYS,
  readReportView,
  reportFilterSchema,
} from '@/lib/settlement/reports/report-view';
import { MailDialog, ReportMails } from './report-mails';

export const metadata = { title: 'Reports' };

function Choices({ report, params }: { report: Report; params: Params }): ReactNode {
  const { view, currency, currencies, source } = report;
  const byDefault = source.basis.home ?? 'XDR';
  const others = [...new Set([...currencies, currency])].filter((code) => code !== byDefault);
  return (
    <div className="flex flex-wrap items-center gap-x-3 gap-y-2">
      <AddressField param="from" label="From" type="month" placeholder="YYYY-MM" otherwise={view.from} />
      <AddressField param="to" label="To" type="month" placeholder="YYYY-MM" otherwise={view.to} />
      <ScopeSelect
        param="in"
        label="Reporting currency"
        options={[
          { value: '', label: `In ${byDefault}` },
          ...others.map((code) => ({ value: code, label: `In ${code}` })),
        ]}
      />
      {DIMENSION_KEYS.map((by) => {
        const key = view.only[by];
        const label = key && labelOfKey(by, key, source.directory);
        return (
          label && (
            <ButtonLink
              key={by}
              href={filterHref(params, { [by]: null })}
              aria-label={`Remove the filter ${label}`}
              className="max-w-full border-accent text-accent"
            >
              <span className="truncate">{label}</span> <X />
            </ButtonLink>
          )
        );
      })}
    </div>
  );
}

export default async function ReportsPage({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(STAFF);
  const { understood: params, refused } = siftFilters(reportFilterSchema, await searchParams);
  const report = await buildReport(ctx, readReportView(params, periodOf(ctx.now())));
  const { view, rows } = report;
  const missing = missingRatesOf(report);
  const isWhole = missing.length === 0 && Object.keys(refused).length === 0;
  return (
    <>
      <PageHeader
        title="Reports"
        description="What roaming earns and costs, from the same figures as netting."
        actions={
          isWhole && (
            <>
              <MailDialog view={view} />
              <ButtonLink download href={`/api/reports/export${hrefWith(addressOfReport(view), {})}`}>
                <Download /> Export XLSX
              </ButtonLink>
            </>
          )
        }
      />
      <Choices {...{ report, params }} />
      <FilterNotice refused={refused} />
      {missing.length > 0 && (
        <Notice
          tone="warning"
          title="Some amounts are left out, for want of a rate"
          actions={<ButtonLink href="/rates">See rates</ButtonLink>}
        >
          {missing.slice(0, 6).join(', ')}
          {missing.length > 6 && `, and ${missing.length - 6} more`}.
        </Notice>
      )}
      {rows.length > 0 && <ReportTotals report={report} />}
      {rows.length > 0 && <ReportCharts {...{ report, params }} />}
      <ReportTable {...{ ctx, report, params }} />
      <ConductCards {...{ ctx, report }} />
      <ReportMails ctx={ctx} />
    </>
  );
}
