import type { ReactNode } from 'react';
import { Badge, Card, formatDay, FormDialog, TextArea, TextLink, Time, type ActionResult } from '@/components/ui';
import type { Context } from '@/lib/core/auth/actor';
import { isToAnswer, listDetailRequests, type DetailRequest } from '@/lib/clearing/disputes/detail-requests';
import { sideOf } from '@/lib/clearing/disputes/cases/sides';
import { dayOf } from '@/lib/core/time/calendar';

interface Props {
  ctx: Context;
  reply: (requestId: number, form: FormData) => Promise<ActionResult>;
}

function Status({ request, today }: { request: DetailRequest; today: string }): ReactNode {
  if (request.reply) return <Badge tone="success">Answered</Badge>;
  return <Badge tone={request.dueOn < today ? 'danger' : 'warning'}>Reply due on {formatDay(request.dueOn)}</Badge>;
}

export async function DetailRequests({ ctx, reply }: Props): Promise<ReactNode> {
  const requests = await listDetailRequests(ctx);
  if (requests.length === 0) return null;
  const side = sideOf(ctx.actor);
  return (
    <Card
      flush
      title="Requests for detail"
      description="They change no amount. Each waits for a reply, or until its bill is acknowledged."
    >
      <ul aria-label="Requests for detail" className="divide-y">
        {requests.map((request) => (
          <li key={request.id} className="flex flex-wrap items-start gap-x-4 gap-y-2 px-4 py-3 text-[13px]/5">
            <div className="min-w-0 flex-1 basis-72 space-y-1 wrap-anywhere">
              <p className="text-muted">
                {request.asker === side ? `You asked ${request.otherName}` : `${request.otherName} asks`} about{' '}
                <TextLink href={`${side === 'us' ? '' : '/portal'}/files/${request.file.id}`}>
                  {request.file.name}
                </TextLink>
                {' · '}
                <Time value={request.askedAt} />
              </p>
              <p className="whitespace-pre-wrap">{request.question}</p>
              {request.reply && (
                <blockquote className="mt-2 border-l-2 pl-3">
                  <p className="text-muted">
                    {request.reply.author} replied · <Time value={request.reply.at} />
                  </p>
                  <p className="whitespace-pre-wrap">{request.reply.text}</p>
                </blockquote>
              )}
            </div>
            <div className="flex items-center gap-2">
              <Status request={request} today={dayOf(ctx.now())} />
              {isToAnswer(ctx.actor, request) && (
                <FormDialog
                  size="sm"
                  trigger="Reply"
                  title="Reply to this request"
                  description={`${request.otherName} reads it in the portal, and the request leaves your to-do list.`}
                  action={reply.bind(null, request.id)}
                  submit="Send reply"
                >
                  <TextArea
                    required
                    name="text"
                    label="Your reply"
                    hint="Give the detail here, or say how you sent the records."
                  />
                </FormDialog>
              )}
            </div>
          </li>
        ))}
      </ul>
    </Card>
  );
}
