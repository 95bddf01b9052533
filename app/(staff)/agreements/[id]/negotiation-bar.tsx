import type { ReactNode } from 'react';
import {
  ActionButton,
  ButtonLink,
  Card,
  Checkbox,
  FileField,
  FormDialog,
  Notice,
  SelectField,
  TextField,
  TextLink,
} from '@/components/ui';
import { awaitedOf } from '@/lib/agreements/agreement-copy';
import type { AgreementView } from '@/lib/agreements/get-agreement';
import { MANAGERS, type Context } from '@/lib/auth/actor';
import { listUsers } from '@/lib/auth/list-users';
import { discardAction, paperAction, proposeAction, withdrawAction } from '../actions';

/** Where the unsigned version stands, and what a manager can do with it. */
export async function NegotiationBar({ ctx, view }: { ctx: Context; view: AgreementView }): Promise<ReactNode> {
  const { id, pending, names } = view;
  if (!pending) return null;
  const awaited = awaitedOf(view);
  const listed = (codes: string[]): string => codes.map((code) => names[code]).join(', ');
  const users = await listUsers(ctx, {});
  const withoutLogin = awaited.filter((code) => !users.some((user) => user.partner === code && user.active));
  const last = view.responses.at(-1);
  const isDraft = pending.state === 'draft';
  const isMultilateral = view.kind === 'multilateral';

  const paper = (
    <FormDialog
      trigger="Signed on paper"
      title="Record a signature made on paper"
      description={`Once signed, version ${pending.number} never changes.`}
      action={paperAction.bind(null, id, pending.digest)}
      submit="Record signature"
    >
      {awaited.length > 1 && (
        <SelectField
          name="partner"
          label="Signed for"
          placeholder="Every member still awaited"
          options={awaited.map((code) => ({ value: code, label: names[code] }))}
        />
      )}
      <TextField name="signedBy" label="Signed by" hint="The name on the paper." required />
      <FileField
        name="scan"
        label="The signed paper"
        hint={`A scan of up to 10 MB.${isMultilateral ? '' : ' The partner can download it.'}`}
        required
      />
      {isMultilateral && (
        <Checkbox
          name="share"
          label="Let the member download it"
          hint="Only for one member’s own copy, which shows no other member."
        />
      )}
    </FormDialog>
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
      {paper}
      <ActionButton
        variant="primary"
        action={proposeAction.bind(null, id)}
        confirm={{
          title: `Propose version ${pending.number}?`,
          description: `It is signed as soon as it is accepted by ${listed(awaited)}.`,
          label: 'Send proposal',
        }}
      >
        Propose
      </ActionButton>
    </>
  ) : (
    <>
      <ActionButton action={withdrawAction.bind(null, id)}>Withdraw</ActionButton>
      {paper}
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
