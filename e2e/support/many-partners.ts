import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { ChargeHeader, ChargeSummary } from '@/lib/clearing/files/documents';
import { x4Xml } from '@/lib/clearing/formats/wri/write-xml';
import { lastDay, type Period } from '@/lib/core/time/calendar';
import { decimal, MILLION, Model, type Partner, type Session } from '../simulation/model';
import { detailFile, fileName, PARTNERS, pegDay, setupJson, x5 } from '../simulation/world';
import { queryPortal, type Portal } from './portal';

function invoiceOf(partner: Partner, period: Period, amounts: string[]): string {
  const [subtotal, tax, total] = amounts;
  const party = (role: string, code: string) =>
    `<Accounting${role}Party><Party><PartyIdentification><ID>${code}</ID></PartyIdentification></Party></Accounting${role}Party>`;
  return `<?xml version="1.0"?><Invoice xmlns="urn:oasis:names:specification:ubl:schema:xsd:Invoice-2">
    <ID>R-${partner.code}</ID><IssueDate>${new Date().toISOString().slice(0, 10)}</IssueDate><DocumentCurrencyCode>EUR</DocumentCurrencyCode>
    <InvoicePeriod><StartDate>${period}-01</StartDate></InvoicePeriod>${party('Supplier', partner.code)}${party('Customer', 'USASIM')}
    <TaxTotal><TaxAmount>${tax}</TaxAmount></TaxTotal>
    <LegalMonetaryTotal><TaxExclusiveAmount>${subtotal}</TaxExclusiveAmount><PayableAmount>${total}</PayableAmount></LegalMonetaryTotal></Invoice>`;
}

/** Clears a month with one session each way for each partner, and takes their X4s. Returns their invoices. */
export async function clearMonthOf(
  portal: Portal,
  count: number,
  period: Period,
  folder: string,
): Promise<Record<string, string>> {
  const partners = Array.from({ length: count }, (_, place): Partner => {
    const number = String(place + 1).padStart(3, '0');
    return { ...PARTNERS[0], code: `DEU${number}`, nspId: `00C${number}`, realm: `n${number}.example` };
  });
  await mkdir(folder, { recursive: true });
  async function bring(files: [name: string, text: string][]): Promise<void> {
    for (const [name, text] of files) await writeFile(join(folder, name), text);
    await portal.cli('import', ...files.map(([name]) => join(folder, name)));
  }
  const setup = JSON.parse(setupJson(partners));
  for (const operator of setup.operators)
    Object.assign(operator, { contacts: [{ name: 'Desk', role: 'Billing', email: `billing@${operator.realms[0]}` }] });

  const end = new Date(`${lastDay(period)}T12:00:00Z`);
  const sessionOf = (partner: Partner, direction: Session['direction']): Session => ({
    ...{ id: `${direction}${partner.code}`, partner, direction, end },
    download: BigInt(direction === 'inbound' ? 20_000 : partners.indexOf(partner) * 150 + 150) * MILLION,
  });
  const lines = partners.map((partner) => new Model().price(sessionOf(partner, 'outbound'), period));
  const bills = lines.map((line): [string, string] => {
    const { partner } = line.session;
    const file = { name: fileName('DCC', partner, 'received', 1), partner, direction: 'outbound', period } as const;
    return [file.name, x5(file, [line], end, { rate: MILLION, day: pegDay(period) })];
  });
  const sessions = partners.flatMap((partner) => [sessionOf(partner, 'inbound'), sessionOf(partner, 'outbound')]);
  await bring([['setup.json', JSON.stringify(setup)], ['detail', detailFile(sessions)], ...bills]);
  await portal.cli('clear', '--date', lastDay(period), '--out', join(folder, 'out'));

  const taken = await queryPortal<{ header: ChargeHeader; lines: ChargeSummary[]; charges: string; taxes: string }>(
    portal,
    `select header, charge_lines as lines, charges, taxes from clearing_files where kind = 'X5' and flow = 'received'`,
  );
  await bring(
    taken.map(({ header, lines: [line], charges, taxes }) => {
      const name = header.fileName.replace('DCC', 'MCC');
      return [name, x4Xml({ ...header, fileName: name }, [{ ...line, tax: taxes }], { records: 1, charges, taxes })];
    }),
  );
  return Object.fromEntries(
    lines.map(({ session: { partner }, charge, tax }) => [
      `${partner.code}.xml`,
      invoiceOf(
        partner,
        period,
        [charge, tax, charge + tax].map((units) => decimal(units, 2)),
      ),
    ]),
  );
}
