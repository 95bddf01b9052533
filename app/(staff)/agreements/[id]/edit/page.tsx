import type { ReactNode } from 'react';
import { idParam, orNotFound, pageContext, type PageProps } from '@/app/_lib/page-context';
import { CommercialFields } from '@/components/agreements/editor/commercial-fields';
import { DraftProvider } from '@/components/agreements/editor/draft';
import { TechnicalFields } from '@/components/agreements/editor/technical-fields';
import { ButtonLink, Form, Notice, PageHeader, param } from '@/components/ui';
import { configSourceOf } from '@/lib/contracts/agreements/export/export-agreement';
import { spelledOut } from '@/lib/contracts/agreements/terms/direction-terms';
import { partnerNamesOf } from '@/lib/contracts/agreements/agreement-list';
import { getAgreement } from '@/lib/contracts/agreements/get-agreement';
import { interconnectionOf } from '@/lib/contracts/partners/identifiers';
import { MANAGERS } from '@/lib/core/auth/actor';
import { currentPegs } from '@/lib/contracts/rates/list-pegs';
import { saveDraftAction } from '../../actions';

export const metadata = { title: 'Edit an agreement' };

export default async function EditAgreementPage({
  params,
  searchParams,
}: PageProps<{ id: string }>): Promise<ReactNode> {
  const ctx = await pageContext(MANAGERS);
  const view = await orNotFound(getAgreement(ctx, idParam((await params).id)));
  const part = param(await searchParams, 'part') === 'technical' ? 'technical' : 'commercial';
  const { pending: draft, self } = view;
  const back = { href: `/agreements/${view.id}`, label: view.reference };
  const title = part === 'technical' ? 'Technical terms' : 'Commercial terms';
  if (draft?.state !== 'draft')
    return (
      <>
        <PageHeader title={title} back={back} />
        <Notice title="There is no draft to edit">
          {draft
            ? 'These terms are with the partner. Withdraw the proposal to change them.'
            : 'A signed version never changes. Amend the agreement instead.'}
        </Notice>
      </>
    );
  const source = await configSourceOf(ctx, view);
  const names = Object.fromEntries([self, ...view.partners].map((code) => [code, view.names[code]]));
  return (
    <>
      <PageHeader
        title={title}
        description={`Draft of version ${draft.number}, with ${partnerNamesOf(view)}.`}
        back={back}
      />
      <Form
        action={saveDraftAction.bind(null, view.id, draft.digest)}
        submit="Save draft"
        className="*:last:sticky *:last:bottom-0 *:last:border-t *:last:bg-canvas *:last:py-3 [&_:is(input,select,button)]:scroll-mb-20"
        secondary={<ButtonLink href={back.href}>Cancel</ButtonLink>}
      >
        <input type="hidden" name="part" value={part} />
        <DraftProvider key={draft.digest} initial={part === 'commercial' ? spelledOut(draft.terms) : draft.terms}>
          {part === 'technical' ? (
            <TechnicalFields
              self={self}
              names={names}
              {...interconnectionOf([source.self, ...source.partners], draft.terms.networks)}
            />
          ) : (
            <CommercialFields self={self} names={names} pegs={await currentPegs(ctx, draft.terms)} />
          )}
        </DraftProvider>
      </Form>
    </>
  );
}
