import { ChevronRight, Download } from 'lucide-react';
import type { ReactNode } from 'react';
import { Button, ButtonLink, Card, cn, Notice, param } from '@/components/ui';
import { isId } from '@/lib/clearing/files/filter-values';
import type { OutlineNode } from '@/lib/clearing/files/format';
import { ITEMS_ON_A_PAGE, readOutline } from '@/lib/clearing/review/file-content';
import { grouped } from '@/lib/core/text/wording';
import type { FileProps } from './props';

function Node({ node, place, isOpen }: { node: OutlineNode; place?: number; isOpen: boolean }): ReactNode {
  const { label, tag, value, children } = node;
  const line = (
    <>
      {place !== undefined && <span className="text-muted tabular-nums">{place}</span>}
      <span
        className={cn('shrink-0', children ? 'font-medium' : 'text-muted')}
        title={tag === undefined ? undefined : `Tag ${tag}`}
      >
        {label}
      </span>
      {value !== undefined && <span className={cn('min-w-0 wrap-anywhere', children && 'text-muted')}>{value}</span>}
    </>
  );
  if (!children) return <li className="flex flex-wrap gap-x-2 py-0.5 pl-5">{line}</li>;
  return (
    <li>
      <details open={isOpen} className="[&[open]>summary>svg]:rotate-90">
        <summary className="flex cursor-pointer list-none flex-wrap items-center gap-x-2 rounded-sm py-1 pl-5 hover:bg-canvas">
          <ChevronRight aria-hidden className="-mr-1 -ml-5 size-4 shrink-0 text-muted" />
          {line}
        </summary>
        <ul className="ml-2 border-l pl-1">
          {children.map((child, index) => (
            <Node key={index} node={child} isOpen />
          ))}
        </ul>
      </details>
    </li>
  );
}

/** A binary file as a tree: its groups, and a page of its events or returns. */
export async function FileContent({ ctx, file, params }: FileProps): Promise<ReactNode> {
  const asked = Number(param(params, 'event'));
  const first = isId(asked) ? asked : 1;
  const outline = await readOutline(ctx, file.id, first);
  if (!outline)
    return <Notice tone="neutral">The content of this file was erased, because it held personal data.</Notice>;
  const { groups, list } = outline;
  const last = first + list.items.length - 1;
  const turn = (label: string, to: number): ReactNode => (
    <ButtonLink size="sm" href={`?tab=content&event=${Math.max(1, to)}#content`}>
      {label}
    </ButtonLink>
  );

  return (
    <Card
      id="content"
      title="Content"
      description="The file as it stands. Open a line to see what it holds."
      actions={
        list.total > 0 &&
        (['CSV', 'XLSX'] as const).map((format) => (
          <ButtonLink
            key={format}
            size="sm"
            download
            href={`/api/files/${file.id}/export?tab=content&format=${format.toLowerCase()}`}
          >
            <Download />
            Calls as {format}
          </ButtonLink>
        ))
      }
    >
      <div
        className={cn(
          'grid gap-x-8 gap-y-4 text-[13px]',
          list.total > 0 && 'lg:grid-cols-[minmax(0,2fr)_minmax(0,3fr)]',
        )}
      >
        <ul aria-label="Groups">
          {groups.map((group, index) => (
            <Node key={index} node={group} isOpen={index === 0} />
          ))}
        </ul>
        {list.total > 0 && (
          <div className="space-y-2">
            <div className="flex flex-wrap items-center justify-between gap-2">
              <h3 className="font-semibold">
                {list.items.length > 0
                  ? `${list.label} ${grouped(first)} to ${grouped(last)}`
                  : `No ${list.label.toLowerCase()} from ${grouped(first)}`}{' '}
                of {grouped(list.total)}
              </h3>
              {(first > 1 || last < list.total) && (
                <form className="flex items-center gap-2">
                  <input type="hidden" name="tab" value="content" />
                  <input
                    name="event"
                    type="number"
                    min={1}
                    max={list.total}
                    required
                    aria-label="Number to go to"
                    placeholder="No."
                    className="h-7 w-20 rounded-md border bg-surface px-2"
                  />
                  <Button type="submit" size="sm">
                    Go
                  </Button>
                  {first > 1 && turn('Earlier', Math.min(first, list.total + 1) - ITEMS_ON_A_PAGE)}
                  {last < list.total && turn('Later', last + 1)}
                </form>
              )}
            </div>
            <ul aria-label={list.label}>
              {list.items.map((item) => (
                <Node key={item.place} node={item} place={item.place} isOpen={list.total === 1} />
              ))}
            </ul>
          </div>
        )}
      </div>
    </Card>
  );
}
