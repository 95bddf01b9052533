import { Suspense, type ReactNode } from 'react';
import { ActionButton, Button, ButtonLink, Card, Notice, TextLink } from '@/components/ui';
import { awaitedOf } from '@/lib/contracts/agreements/terms/agreement-copy';
import type { AgreementView } from '@/lib/contracts/agreements/get-agreement';
import { MANAGERS, type Context } from '@/lib/core/auth/actor';
import { userList } from '@/lib/core/auth/users/list-users';
import { discardAction, withdrawAction } from '../actions';
import { SigningActions } from './signing-actions';

/** Where the unsigned version stands, and what a manager can do with it. */
export async function NegotiationBar({ ctx, view }: { ctx: Context; view: AgreementView }): Promise<ReactNode> {
  const { id, pending, names } = view;
  if (!pending) return null;
  const awaited = awaitedOf(view);
  const listed = (codes: string[]): string => codes.map((code) => names[code]).join(', ');
  const users = await userList(ctx).rows({});
  const withoutLogin = awaited.filter((code) => !users.some((user) => user.partner === code && user.active));
  const last = view.responses.at(-1);
  const isDraft = pending.state === 'draft';

  const signing = (
    <Suspense fallback={<Button pending>Checking adjustments</Button>}>
      <SigningActions ctx={ctx} view={view} />
    </Suspense>
  );
  const actions = isDraft ? (
    <>
      <ActionButton
        variant="ghost"
        action={discardAction.bind(null, id)}
        confirm={{
          title: 'Discard this draft?',
          description: pending.number === 1 ? 'The agreement goes with it.' : 'The signed versions stay.',
          label: 'Discard draft',
        }}
      >
        Discard
      </ActionButton>
      <ButtonLink href={`/agreements/${id}/edit`}>Edit commercial terms</ButtonLink>
      <ButtonLink href={`/agreements/${id}/edit?part=technical`}>Edit technical terms</ButtonLink>
      {signing}
    </>
  ) : (
    <>
      <ActionButton action={withdrawAction.bind(null, id)}>Withdraw</ActionButton>
      {signing}
    </>
  );
  const loginHint = (
    <>
      {' '}
      Nobody at {listed(withoutLogin)} can sign in yet:{' '}
      {ctx.actor.role === 'admin' ? (
        <TextLink href="/users">invite them</TextLink>
      ) : (
        'ask an administrator to invite them'
      )}
      .
    </>
  );
  return (
    <>
      <Card
        title={`Version ${pending.number} is ${isDraft ? 'a draft' : 'proposed'}`}
        description={
          isDraft ? (
            'The partner cannot see it.'
          ) : (
            <>
              Waiting for {listed(awaited)}.{withoutLogin.length > 0 && loginHint}
            </>
          )
        }
        actions={MANAGERS.includes(ctx.actor.role) && actions}
      />
      {isDraft && last?.kind === 'changes' && last.versionId === pending.id && (
        <Notice tone="warning" title={`${names[last.partner]} asks for changes`}>
          <p className="whitespace-pre-line">{last.note}</p>
        </Notice>
      )}
    </>
  );
}
