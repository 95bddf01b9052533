import { listAgreements, type AgreementView } from '@/lib/contracts/agreements/get-agreement';
import { loadSignedDeals } from '@/lib/contracts/agreements/signed-deals';
import { signedTimeline } from '@/lib/contracts/agreements/terms/agreement-copy';
import type { Direction, NetworkTerms } from '@/lib/contracts/agreements/terms/contract';
import { describePrices } from '@/lib/contracts/agreements/terms/wording';
import { loadDirectory } from '@/lib/contracts/partners/directory';
import type { Context } from '@/lib/core/auth/actor';
import type { ExportColumn } from '@/lib/core/io/export/export-table';
import { computed } from '@/lib/core/lists/computed';
import { equalTo, search, type ListFilter } from '@/lib/core/lists/conditions';
import { defineList, type List } from '@/lib/core/lists/define-list';
import type { ListColumn } from '@/lib/core/lists/definition';
import { alphabetical } from '@/lib/core/lists/order';
import { add, divide, multiply, type Decimal } from '@/lib/core/money/decimal';
import { counted } from '@/lib/core/text/wording';
import { addDays, periodOf, type Day } from '@/lib/core/time/calendar';
import { unitSize } from '@/lib/usage/rating/rate-session';

/** One partner's prices today. */
export interface PriceRow {
  partner: string;
  name: string;
  group: string | undefined;
  country: string | undefined;
  agreement: AgreementView;
  inbound: NetworkTerms | undefined;
  outbound: NetworkTerms | undefined;
  kilobyte: number;
  /** The references of the deals that run. */
  deals: Partial<Record<Direction, string>>;
  expiresOn: Day | undefined;
  noticeBy: Day | undefined;
  /** A change that is under way or signed for later. */
  next: string;
}

/** Of a partner's signed agreements that have not ended, the one that began first. */
export function agreementsInForce(all: AgreementView[]): Map<string, AgreementView> {
  const startOf = ({ versions }: AgreementView): Day => signedTimeline(versions)[0].effectiveFrom;
  const latestFirst = all
    .filter(({ status, current }) => status !== 'terminated' && current?.state === 'signed')
    .sort((a, b) => startOf(b).localeCompare(startOf(a)));
  return new Map(latestFirst.flatMap((view) => view.partners.map((partner) => [partner, view])));
}

function nextChangeOf({ pending, versions, current }: AgreementView): string {
  const later = signedTimeline(versions).find(({ effectiveFrom }) => effectiveFrom > current!.effectiveFrom);
  if (pending) return pending.state === 'draft' ? 'A draft is open' : `Proposed from ${pending.effectiveFrom}`;
  return later ? `Changes on ${later.effectiveFrom}` : '';
}

async function loadPriceRows(ctx: Context): Promise<PriceRow[]> {
  const [all, { operators }, signed] = await Promise.all([
    listAgreements(ctx),
    loadDirectory(ctx.db),
    loadSignedDeals(ctx.db),
  ]);
  const month = periodOf(ctx.now());
  const running = signed.filter(({ status, terms }) => status === 'signed' && terms.from <= month && month <= terms.to);
  const inForce = agreementsInForce(all);
  return [...operators.values()].flatMap(({ wriCode: partner, name, group, country }): PriceRow[] => {
    const agreement = inForce.get(partner);
    if (!agreement) return [];
    const { networks, kilobyte } = agreement.current!.terms;
    const { expiresOn, noticeDays } = signedTimeline(agreement.versions).at(-1)!.terms;
    const ending = agreement.terminatedFrom ? addDays(agreement.terminatedFrom, -1) : undefined;
    const deals = running.filter(({ terms }) => terms.partners.includes(partner));
    return [
      {
        ...{ partner, name, group, country, agreement, kilobyte },
        inbound: networks[agreement.self],
        outbound: networks[partner],
        deals: Object.fromEntries(deals.map(({ reference, terms }) => [terms.direction, reference])),
        expiresOn: [expiresOn, ending].sort()[0],
        noticeBy: expiresOn && noticeDays && !ending ? addDays(expiresOn, -noticeDays) : undefined,
        next: nextChangeOf(agreement),
      },
    ];
  });
}

/** What bears on a direction's price beside its standard tariffs. */
export function priceNotes(row: PriceRow, direction: Direction): string {
  const { plans, monthly = {} } = row[direction] ?? {};
  return [
    plans && counted(plans.length, 'plan'),
    Object.values(monthly).some(Boolean) && 'monthly terms',
    row.deals[direction] && `deal ${row.deals[direction]}`,
  ]
    .filter(Boolean)
    .join(', ');
}

/** The standard price of a megabyte, where one tariff gives it. */
function perMegabyte(row: PriceRow, direction: Direction): Decimal | null {
  const [tariff, another] = row[direction]?.tariffs.filter(({ chargeType }) => chargeType === 'Volume') ?? [];
  if (!tariff?.unit?.endsWith('3') || another) return null;
  const units = String(row.kilobyte ** 2 / unitSize(tariff.unit, row.kilobyte));
  return add(divide(multiply(tariff.price, units), String(tariff.per ?? 1), 12));
}

function exportedPrices(direction: Direction, who: string): ExportColumn<PriceRow>[] {
  const plansOf = (network: NetworkTerms | undefined): string | undefined =>
    network?.plans?.map(({ name, tariffs }) => `${name}: ${describePrices(network, tariffs)}`).join('; ');
  return [
    { header: `${who} charge`, value: (row) => describePrices(row[direction]) },
    { header: `${who} charge per MB`, value: (row) => perMegabyte(row, direction), numeric: true },
    { header: `${who} charge in`, value: (row) => row[direction]?.iotCurrency },
    { header: `${who} charge by plan`, value: (row) => plansOf(row[direction]) },
    { header: `${who} also have`, value: (row) => priceNotes(row, direction) },
  ];
}

export async function priceList(ctx: Context): Promise<List<PriceRow>> {
  const rows = await loadPriceRows(ctx);
  const { source, text, number } = computed(rows);
  const menu = (label: string, of: (row: PriceRow) => string | undefined): ListFilter => {
    const values = [...new Set(rows.flatMap((row) => of(row) ?? []))].sort();
    const options = values.map((value) => ({ value, label: value }));
    return equalTo(
      text((row) => of(row) ?? ''),
      values.length > 0 ? { label, options } : undefined,
    );
  };
  const prices = (direction: Direction, header: string): ListColumn<PriceRow> => ({
    header,
    value: (row) => describePrices(row[direction]),
    sort: number((row) => perMegabyte(row, direction)),
    wrap: true,
  });
  return defineList(ctx.db, {
    ...source,
    id: ({ partner }) => partner,
    key: text(({ partner }) => partner),
    defaultSort: 'name',
    filters: {
      q: search(
        'Partner or agreement',
        text((row) => `${row.partner} ${row.name} ${row.agreement.reference}`),
      ),
      group: menu('Group', (row) => row.group),
      country: menu('Country', (row) => row.country),
      currency: menu('Currency', (row) => (row.inbound ?? row.outbound)?.iotCurrency),
    },
    columns: {
      name: { header: 'Partner', sort: alphabetical(text((row) => row.name)), wrap: true },
      inbound: prices('inbound', 'We charge'),
      outbound: prices('outbound', 'They charge'),
      expiresOn: {
        header: 'Expires after',
        type: 'day',
        sort: text((row) => row.expiresOn ?? '9999'),
        hideBelow: 'md',
      },
      noticeBy: { header: 'Notice by', type: 'day', sort: text((row) => row.noticeBy ?? '9999'), hideBelow: 'md' },
      next: { header: 'Next', hideBelow: 'lg' },
    },
    export: {
      name: 'prices',
      columns: [
        { header: 'WRI code', value: (row) => row.partner },
        'name',
        { header: 'Group', value: (row) => row.group },
        { header: 'Country', value: (row) => row.country },
        { header: 'Agreement', value: (row) => row.agreement.reference },
        ...exportedPrices('inbound', 'We'),
        ...exportedPrices('outbound', 'They'),
        'expiresOn',
        'noticeBy',
        'next',
      ],
    },
  });
}
