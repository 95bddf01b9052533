import { IDENTIFIER_KINDS, IDENTIFIER_LABELS } from '@/lib/contracts/partners/identifiers';
import { createPdf } from '@/lib/core/io/pdf/pdf';
import { describeBank, type Operator } from '@/lib/contracts/partners/operator';
import { dayOf } from '@/lib/core/time/calendar';
import { predecessorOf, type AgreementCopy, type VersionView } from '@/lib/contracts/agreements/terms/agreement-copy';
import { describeTerms, diffTerms, type Change } from '@/lib/contracts/agreements/terms/describe-terms';
import { describeGap, describeUndoing, outlookOf } from '@/lib/contracts/agreements/terms/version-outlook';
import { describeKind } from '@/lib/contracts/agreements/terms/wording';

export function agreementPdf(
  view: AgreementCopy,
  version: VersionView,
  parties: Operator[],
  now: Date,
): Promise<Buffer> {
  const title = `Roaming agreement ${view.reference}`;
  const standing = version.signedAt
    ? `signed, on record since ${dayOf(version.signedAt)}`
    : `${version.state}, not signed`;
  const isInternal = view.partners.length > 1;
  const pdf = createPdf({
    title,
    createdAt: now,
    footer: `${view.reference}, version ${version.number} (${version.state})${isInternal ? ', internal copy' : ''}`,
  });
  pdf.title(title, `Version ${version.number}, in effect from ${version.effectiveFrom}: ${standing}`);
  if (isInternal) pdf.paragraph('Internal copy. It shows every member and its prices: send each member its own copy.');
  const through = view.hub ? `, through ${view.names[view.hub]} (${view.hub})` : '';
  pdf.paragraph(`${describeKind(view.kind, version.terms, view.names)}${through}. All dates and times are GMT.`);
  for (let index = 0; index < parties.length; index += 2)
    pdf.columns(parties.slice(index, index + 2).map((party) => ({ heading: party.wriCode, lines: partyLines(party) })));

  const earlier = predecessorOf(view, version);
  const listChanges = (heading: string, changes: Change[]): void => {
    if (changes.length === 0) return;
    pdf.heading(heading);
    pdf.table(
      ['Term', 'Before', 'After'].map((header) => ({ header, width: 1 })),
      changes.map(({ section, label, before, after }) => [`${section}: ${label}`, before ?? 'None', after ?? 'None']),
    );
  };
  if (earlier)
    listChanges(`Changes from version ${earlier.number}`, diffTerms(earlier.terms, version.terms, view.names));
  const { next, undone, gaps } = outlookOf(view, version);
  if (next) listChanges(describeUndoing(next, undone), undone);
  for (const gap of gaps) pdf.paragraph(`${describeGap(gap)}.`);
  for (const section of describeTerms(version.terms, view.names)) {
    pdf.heading(section.title);
    pdf.facts(section.rows);
  }

  const signatures = view.responses.filter(
    (each) => each.versionId === version.id && each.kind !== 'changes' && !each.lapsed,
  );
  if (version.state !== 'signed' && !isInternal) {
    pdf.heading('Signatures');
    for (const { name } of parties) pdf.paragraph(`For ${name}\n\nName, date and signature: ${'_'.repeat(60)}`);
  } else if (signatures.length > 0) {
    pdf.heading('Signatures');
    pdf.facts(
      signatures.map(({ partner, kind, byName, at }) => [
        view.names[partner],
        `${byName ?? 'Signed'}, ${kind === 'paper' ? 'on paper, recorded' : 'in the portal,'} on ${dayOf(at)}`,
      ]),
    );
  }
  return pdf.finish();
}

function partyLines(party: Operator): string[] {
  const { name, address, country, taxId, nspId, napIds, realms, bank } = party;
  return [
    name,
    address.street,
    [address.postalCode, address.city, country].filter(Boolean).join(' '),
    taxId && `Tax ID ${taxId}`,
    nspId && `NSP ID ${nspId}`,
    ...IDENTIFIER_KINDS.map((kind) => party[kind] && `${IDENTIFIER_LABELS[kind]} ${party[kind].join(', ')}`),
    napIds.length > 0 && `NAP ID ${napIds.join(', ')}`,
    realms.length > 0 && `Realm ${realms.join(', ')}`,
    `Bank: ${describeBank(bank)}`,
  ].filter((line): line is string => Boolean(line));
}
