import { Download } from 'lucide-react';
import type { ReactNode } from 'react';
import { ButtonLink, Card } from '@/components/ui';
import { CONFIG_WRITERS, configsFor, configSourceOf } from '@/lib/contracts/agreements/export/export-agreement';
import type { AgreementCopy, VersionView } from '@/lib/contracts/agreements/terms/agreement-copy';
import { interconnectionOf } from '@/lib/contracts/partners/identifiers';
import type { Context } from '@/lib/core/auth/actor';

const PURPOSES: Record<string, string> = {
  'proxy.conf': 'FreeRADIUS: where the requests of visiting subscribers go.',
  'clients.conf': 'FreeRADIUS: the proxies that may ask about subscribers abroad.',
  'radsecproxy.conf': 'radsecproxy: the partner’s proxy, and the realms that go to it.',
  'swanctl.conf': 'strongSwan: the tunnel between the networks.',
};

export async function DocumentsPanel({
  ctx,
  view,
  version,
}: {
  ctx: Context;
  view: AgreementCopy;
  version: VersionView;
}): Promise<ReactNode> {
  const source = await configSourceOf(ctx, view, String(version.number));
  const button = (document: string, label: string, query: string = ''): ReactNode => (
    <ButtonLink
      size="sm"
      download
      aria-label={`Download ${label}`}
      href={`/api/agreements/${view.id}/${document}?version=${version.number}${query}`}
    >
      <Download /> Download
    </ButtonLink>
  );
  const pdfs =
    view.partners.length === 1
      ? [['The agreement as a PDF', `Version ${version.number}, to sign or to file.`, 'agreement.pdf']]
      : [
          ...view.partners.map((code) => [
            `PDF for ${view.names[code]}`,
            `Version ${version.number} with this member alone, to send and to sign.`,
            'agreement.pdf',
            `&partner=${code}`,
          ]),
          ['Internal PDF', 'Every member and its prices. Do not send it.', 'agreement.pdf'],
        ];
  const documents = [
    ...pdfs,
    ...view.partners.map((code) => [
      `Set-up file for ${view.names[code]}`,
      'Another Roamledger imports it as it is.',
      'setup.json',
      `&partner=${code}`,
    ]),
    ...(interconnectionOf([source.self, ...source.partners], source.terms.networks).wimax
      ? [['Preferred NSP and NAP list', 'For provisioning devices, as CSV.', 'preferred-networks.csv']]
      : []),
  ];
  return (
    <>
      <Card flush>
        <ul className="divide-y">
          {documents.map(([title, purpose, document, query]) => (
            <li key={document + query} className="flex items-center justify-between gap-4 px-4 py-3">
              <div className="min-w-0 wrap-anywhere">
                <div className="font-medium">{title}</div>
                <div className="text-[13px] text-muted">{purpose}</div>
              </div>
              {button(document, title, query)}
            </li>
          ))}
        </ul>
      </Card>
      {configsFor(source).map((name) => (
        <Card key={name} title={name} description={PURPOSES[name]} actions={button(name, name)} flush>
          <pre
            tabIndex={0}
            className="max-h-72 overflow-auto bg-canvas p-4 font-mono text-xs/5 [tab-size:2] -outline-offset-2"
          >
            {CONFIG_WRITERS.get(name)!(source)}
          </pre>
        </Card>
      ))}
    </>
  );
}
