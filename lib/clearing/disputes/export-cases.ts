import type { Context } from '@/lib/core/auth/actor';
import { validate } from '@/lib/core/errors/refusal';
import { exportFormatSchema, exportTable, type ExportedTable } from '@/lib/core/io/export/export-table';
import { round } from '@/lib/core/money/decimal';
import { caseSessionFilterSchema, listCaseSessions, type CaseSession } from './get-case';
import { caseFilterSchema, listCases, type CaseSummary } from './list-cases';
import { findCase } from './cases/refresh-case';
import { CASE_OUTCOME_LABELS, caseNumber } from './cases/wording';

type Query = Record<string, unknown>;
const BATCH = 5000;

export function exportCases(ctx: Context, query: Query): ExportedTable {
  validate(caseFilterSchema, query);
  async function* rows(): AsyncGenerator<CaseSummary[]> {
    for (let page = 1; ; page++) {
      const { cases } = await listCases(ctx, { ...query, page }, BATCH);
      yield cases;
      if (cases.length < BATCH) return;
    }
  }
  return exportTable<CaseSummary>(
    {
      name: 'disputes',
      rows: rows(),
      columns: [
        { header: 'Case', value: (row) => caseNumber(row.id) },
        { header: 'Partner', value: (row) => row.partner },
        { header: 'Side', value: (row) => (row.youBill ? 'Receivable' : 'Payable') },
        { header: 'Cause', value: (row) => row.title },
        { header: 'File or invoice', value: (row) => row.subject },
        { header: 'Month', value: (row) => row.period },
        { header: 'Status', value: (row) => (row.outcome ? CASE_OUTCOME_LABELS[row.outcome] : 'Open') },
        { header: 'Due', value: (row) => (row.outcome ? '' : row.dueOn) },
        { header: 'Sessions', value: (row) => row.sessions, numeric: true },
        { header: 'Currency', value: (row) => row.currency },
        { header: 'Billed', value: (row) => round(row.amount, row.decimalPlaces), numeric: true },
        { header: 'In dispute', value: (row) => round(row.openAmount, row.decimalPlaces), numeric: true },
        { header: 'Owed', value: (row) => round(row.owedAmount, row.decimalPlaces), numeric: true },
      ],
    },
    validate(exportFormatSchema, query.format ?? 'csv'),
  );
}

export async function exportCaseSessions(ctx: Context, caseId: number, query: Query): Promise<ExportedTable> {
  validate(caseSessionFilterSchema, query);
  const { currency, decimalPlaces } = await findCase(ctx, caseId);
  async function* rows(): AsyncGenerator<CaseSession[]> {
    let after: number | undefined;
    do {
      const page = await listCaseSessions(ctx, caseId, { q: query.q, cursor: after }, BATCH);
      yield page.sessions;
      after = page.next;
    } while (after);
  }
  return exportTable<CaseSession>(
    {
      name: `${caseNumber(caseId)}-sessions`,
      rows: rows(),
      columns: [
        { header: 'Record', value: (row) => row.recordNumber, numeric: true },
        { header: 'Multi-Session ID', value: (row) => row.multiSessionId },
        { header: 'Subscriber', value: (row) => row.subscriber },
        { header: 'NAS', value: (row) => row.nas ?? '' },
        { header: 'Code', value: (row) => row.code },
        { header: 'Detail', value: (row) => row.detail },
        { header: 'Outcome', value: (row) => row.outcome },
        { header: 'Currency', value: () => currency },
        { header: 'Billed', value: (row) => round(row.billed, decimalPlaces), numeric: true },
        { header: 'Expected', value: (row) => round(row.expected, decimalPlaces), numeric: true },
        { header: 'Settled', value: (row) => row.settled && round(row.settled, decimalPlaces), numeric: true },
      ],
    },
    validate(exportFormatSchema, query.format ?? 'csv'),
  );
}
