import {
  CircleCheck,
  Flag,
  Handshake,
  Lock,
  MessageSquare,
  Paperclip,
  PenLine,
  RefreshCw,
  Tag,
  type LucideIcon,
} from 'lucide-react';
import type { ReactNode } from 'react';
import { Badge, cn, formatBytes, Time } from '@/components/ui';
import type { EventKind } from '@/db/schema/disputes';
import type { CaseEvent } from '@/lib/clearing/disputes/get-case';

const ICONS: Record<EventKind, LucideIcon> = {
  opened: Flag,
  comment: MessageSquare,
  offer: Tag,
  resolved: Handshake,
  recorded: PenLine,
  approval: Lock,
  changed: RefreshCw,
  closed: CircleCheck,
};

export function CaseHistory({ caseId, events }: { caseId: number; events: CaseEvent[] }): ReactNode {
  return (
    <ol aria-label="History" className="space-y-4">
      {events.map((event) => {
        const Icon = event.internal ? Lock : ICONS[event.kind];
        return (
          <li key={event.id} className="flex gap-3">
            <span
              className={cn(
                'grid size-7 shrink-0 place-items-center rounded-full',
                event.internal ? 'bg-warning-soft text-warning' : 'bg-subtle text-muted',
              )}
            >
              <Icon className="size-3.5" aria-hidden />
            </span>
            <div className="min-w-0 flex-1 space-y-1 text-[13px]/5 wrap-anywhere">
              <p>
                {event.author && <span className="font-medium">{event.author} </span>}
                {event.summary}
              </p>
              <p className="flex flex-wrap items-center gap-x-2 gap-y-1 text-xs text-muted">
                {event.operator && <span>{event.operator} ·</span>}
                <Time value={event.at} />
                {event.internal && <Badge tone="warning">Internal</Badge>}
                {event.kind === 'recorded' && <Badge tone="info">Agreed outside the portal</Badge>}
              </p>
              {event.text && (
                <p
                  className={cn(
                    'rounded-md px-3 py-2 whitespace-pre-wrap',
                    event.internal ? 'bg-warning-soft' : 'bg-subtle',
                  )}
                >
                  {event.text}
                </p>
              )}
              {event.attachmentName && (
                <a
                  download
                  href={`/api/disputes/${caseId}/attachments/${event.id}`}
                  className="inline-flex items-center gap-1.5 text-accent hover:underline"
                >
                  <Paperclip className="size-3.5 shrink-0" aria-hidden />
                  {event.attachmentName} ({formatBytes(event.attachmentSize ?? 0)})
                </a>
              )}
            </div>
          </li>
        );
      })}
    </ol>
  );
}
