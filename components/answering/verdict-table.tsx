import type { ReactNode } from 'react';
import { DisputeLink } from '@/components/files/dispute-link';
import { FieldTable, Part, RightCharge } from '@/components/files/record-parts';
import { Badge, Drawer, ListTable, Notice, param, type Params } from '@/components/ui';
import { SURENESS } from '@/db/schema/partner-verdicts';
import { awaitsAnswer, type DraftAnswer } from '@/lib/clearing/answering/draft';
import { readVerdict, reasonLabel, SURENESS_LABELS, verdictList } from '@/lib/clearing/answering/list-verdicts';
import { readSession } from '@/lib/clearing/diff/read-session';
import { REJECT_CODES } from '@/lib/clearing/files/documents';
import { isId } from '@/lib/clearing/files/filter-values';
import { compareFields, fieldsOf, type FieldPair } from '@/lib/clearing/files/session-fields';
import type { VisibleFile } from '@/lib/clearing/visibility/visible-files';
import type { Context } from '@/lib/core/auth/actor';
import { AcceptSessionsDialog, RejectSessionsDialog } from './answer-buttons';

interface Props {
  ctx: Context;
  file: VisibleFile;
  params: Params;
  draft: DraftAnswer;
  other: string;
}

/** The sessions that differ from the partner's own records, or that it has rejected by hand. */
export async function VerdictTable(props: Props): Promise<ReactNode> {
  const { ctx, file, params, draft } = props;
  const page = await (await verdictList(ctx, file.id)).page(params);
  const of = { tab: 'yours' };
  const matched = SURENESS.filter((level) => draft.check?.matches[level]);
  return (
    <>
      <ListTable
        label="Your differences"
        drawerParam="session"
        page={page}
        exportHref={`/api/files/${file.id}/export?tab=yours`}
        options={{
          code: [...REJECT_CODES, 'UNDER_BILLED' as const].map((value) => ({ value, label: reasonLabel(value) })),
          match: matched.length > 1 && matched.map((value) => ({ value, label: SURENESS_LABELS[value].label })),
        }}
        bulkActions={
          awaitsAnswer(file) ? (
            <>
              <AcceptSessionsDialog {...{ file, of }} />
              <RejectSessionsDialog {...{ file, of }} />
            </>
          ) : (
            <DisputeLink href={`/portal/disputes/new?file=${file.id}`} />
          )
        }
        cells={{
          subscriber: ({ session }) => <span className="block max-w-40 truncate">{session.subscriber}</span>,
          rejects: ({ verdict }) => (
            <Badge tone={verdict.rejects ? 'warning' : 'success'}>{verdict.rejects ? 'To reject' : 'To accept'}</Badge>
          ),
        }}
      />
      <VerdictDrawer {...props} ids={page.rows.map(({ verdict }) => verdict.recordNumber)} />
    </>
  );
}

/** A partner's table has few columns, and these two are filled in from others where it lacks them. */
const MAY_BE_GUESSED = ['Subscriber', 'Active time'];

const asFarAsStated = (field: FieldPair): FieldPair => ({
  ...field,
  differs: field.differs && field.right !== undefined && !MAY_BE_GUESSED.includes(field.label),
});

async function VerdictDrawer({ ctx, file, params, draft, other, ids }: Props & { ids: number[] }): Promise<ReactNode> {
  const record = Number(param(params, 'session'));
  const verdict = isId(record) && !file.archived ? await readVerdict(ctx, file.id, record) : undefined;
  if (!verdict) return null;
  const { code, detail, sureness, homeSession, rejects } = verdict;
  const { billed, arithmetic } = await readSession(ctx, file.id, record, homeSession ?? undefined);
  const cause = draft.check?.causes.find(({ key, kind }) => key === verdict.cause && kind !== 'unexplained');
  const Decide = rejects ? AcceptSessionsDialog : RejectSessionsDialog;
  return (
    <Drawer
      wide
      param="session"
      ids={ids}
      title={`Session ${billed.multiSessionId}`}
      description={`Record ${record} of ${file.name}`}
      footer={awaitsAnswer(file) ? <Decide file={file} of={{ record }} /> : undefined}
    >
      <Notice tone={rejects ? 'warning' : 'neutral'} title={reasonLabel(code)}>
        <p>{detail}</p>
        {cause && (
          <p className="mt-1.5">
            <span className="font-semibold">{cause.title}.</span> {cause.sentence}
          </p>
        )}
      </Notice>
      <Part
        title={homeSession ? 'Side by side' : 'As billed'}
        hint={sureness ? `${SURENESS_LABELS[sureness].label}: matched ${SURENESS_LABELS[sureness].by}.` : undefined}
      >
        <FieldTable
          fields={compareFields(fieldsOf(billed), homeSession && fieldsOf(homeSession)).map(asFarAsStated)}
          headings={[`${other}’s bill`, homeSession ? 'Your record' : undefined]}
          currency={file.currency}
          places={file.decimalPlaces}
        />
      </Part>
      {arithmetic && (
        <RightCharge
          arithmetic={arithmetic}
          currency={file.currency}
          basis={homeSession ? 'your record' : 'the usage as billed'}
        />
      )}
    </Drawer>
  );
}
