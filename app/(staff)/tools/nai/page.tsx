import { ArrowRight } from 'lucide-react';
import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import {
  Button,
  ButtonLink,
  Card,
  Code,
  DescriptionList,
  Notice,
  PageHeader,
  param,
  TextField,
  TextLink,
} from '@/components/ui';
import { STAFF } from '@/lib/core/auth/actor';
import { routeNai, type NaiRoute } from '@/lib/usage/suspense/route-nai';
import { getDirectory } from '@/lib/contracts/partners/get-directory';

export const metadata = { title: 'NAI check' };

const TONES = { billed: 'success', 'not-billed': 'info', waits: 'warning' } as const;

function Route({ route: { verdict, title, notes, link, hops, user } }: { route: NaiRoute }): ReactNode {
  return (
    <Card title="Its route">
      <div className="space-y-4">
        <ol className="flex flex-wrap items-center gap-2 empty:hidden">
          {hops.map(({ realm, owner }, index) => (
            <li key={index} className="flex min-w-0 items-center gap-2">
              {index > 0 && <ArrowRight className="size-4 shrink-0 text-muted" />}
              <div className="min-w-0 rounded-md border bg-canvas px-3 py-2 text-[13px]">
                <div className="text-xs text-muted">
                  {index === hops.length - 1 ? 'Home' : index === 0 ? 'Visited' : 'Through'}
                </div>
                <Code>{realm}</Code>
                <div className="text-xs text-muted">{owner ?? 'No operator on record'}</div>
              </div>
            </li>
          ))}
        </ol>
        <DescriptionList items={[['User', <Code key="user">{user}</Code>]]} />
        <Notice
          tone={TONES[verdict]}
          title={title}
          role="status"
          actions={
            link && (
              <ButtonLink size="sm" href={link.href}>
                {link.label}
              </ButtonLink>
            )
          }
        >
          {notes.join(' ')}
        </Notice>
      </div>
    </Card>
  );
}

export default async function NaiPage({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(STAFF);
  const params = await searchParams;
  const nai = param(params, 'nai')?.trim().slice(0, 500);
  const network = param(params, 'network')?.trim().slice(0, 500) || undefined;
  const directory = await getDirectory(ctx);
  const ours = directory?.self.realms[0] ?? 'visited.example';
  const theirs =
    [...(directory?.operators.values() ?? [])].find(({ realms }) => realms[0] && realms[0] !== ours)?.realms[0] ??
    'home.example';
  const examples = [
    `{am=1}user@${theirs}`,
    `hub.example!${theirs}!user@${ours}`,
    '6001010123456789@nai.epc.mnc001.mcc001.3gppnetwork.org',
  ];
  return (
    <>
      <PageHeader title="NAI check" description="See how a user name or an IMSI is routed, and who is billed for it." />
      <Card>
        <form className="flex max-w-4xl flex-wrap items-end gap-2">
          <TextField
            key={nai}
            name="nai"
            label="Network access identifier"
            defaultValue={nai}
            className="min-w-56 flex-2"
            spellCheck={false}
            autoCapitalize="none"
            required
          />
          <TextField
            key={`on ${network}`}
            name="network"
            label="Operator-Name or PLMN"
            placeholder="Our own network"
            defaultValue={network}
            className="min-w-48 flex-1"
            spellCheck={false}
            autoCapitalize="none"
          />
          <Button type="submit" variant="primary" className="h-9">
            Check
          </Button>
        </form>
        <p className="mt-3 flex flex-wrap gap-x-4 gap-y-1 text-xs wrap-anywhere text-muted">
          Try
          {examples.map((example) => (
            <TextLink key={example} href={`?nai=${encodeURIComponent(example)}`}>
              {example}
            </TextLink>
          ))}
        </p>
      </Card>
      {nai &&
        (directory ? (
          <Route route={await routeNai(ctx, nai, network)} />
        ) : (
          <Notice>No operator is set up yet, so no realm is known.</Notice>
        ))}
    </>
  );
}
