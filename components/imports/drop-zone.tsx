'use client';

import { UploadCloud } from 'lucide-react';
import { useEffect, useRef, useState, type ReactNode } from 'react';
import { start } from '@/app/_shared/upload/actions';
import { Badge, Button, Card, Checkbox, cn, Progress } from '@/components/ui';
import type { FileResult, Outcome } from '@/lib/workflows/importing/outcome';
import { OptionField, OPTIONS } from './option-field';
import { ResultText, StatusBadge } from './result';
import { sendFile } from './send-file';

/** A file on its way, or one that the list of imports will never show: it was only checked, or did not arrive. */
interface Sending {
  key: number;
  name: string;
  share: number;
  checkOnly: boolean;
  results?: FileResult[];
}

let nextKey = 0;

/** For files of one kind, which is said and not told from their content. */
interface Purpose {
  title: string;
  text: string;
  query: Record<string, string>;
  /** Their values join the query. */
  fields?: ReactNode;
  compact?: boolean;
}

interface DropZoneProps {
  forPartner: boolean;
  purpose?: Purpose;
  /** What became of earlier files. */
  children?: ReactNode;
}

export function DropZone({ forPartner, purpose, children }: DropZoneProps): ReactNode {
  const [sendings, setSendings] = useState<Sending[]>([]);
  const [isOver, setIsOver] = useState(false);
  const form = useRef<HTMLFormElement>(null);
  const picker = useRef<HTMLInputElement>(null);
  const isBusy = sendings.some((sending) => !sending.results);

  useEffect(() => {
    if (!isBusy) return;
    const warn = (event: BeforeUnloadEvent): void => event.preventDefault();
    window.addEventListener('beforeunload', warn);
    return () => window.removeEventListener('beforeunload', warn);
  }, [isBusy]);

  async function send(files: File[]): Promise<void> {
    if (!form.current!.reportValidity()) return;
    const values = new FormData(form.current!);
    const checkOnly = values.has('checkOnly');
    const typed = [...OPTIONS, 'partner', 'date'].map((option) => [option, String(values.get(option) ?? '')]);
    const options = [...Object.entries(purpose?.query ?? {}), ...typed.filter(([, value]) => value)];
    const batch = files.map((file) => ({ key: nextKey++, name: file.name, share: 0, checkOnly }));
    setSendings((earlier) => [...batch, ...earlier.filter((sending) => !sending.results)]);

    const held = new Map<number, number>();
    for (const [index, { key, name }] of batch.entries()) {
      const update = (change: Partial<Sending>): void =>
        setSendings((all) => all.map((each) => (each.key === key ? { ...each, ...change } : each)));
      const query = new URLSearchParams([['name', name], ['hold', 'true'], ['review', 'true'], ...options]);
      const url = `/api/uploads${checkOnly ? '/check' : ''}?${query}`;
      try {
        const reply = await sendFile<Outcome | { id: number }>(url, files[index], (share) => update({ share }));
        if ('id' in reply) held.set(key, reply.id);
        update('id' in reply ? { share: 1 } : { results: reply.results });
      } catch (error) {
        update({ results: [{ name, status: 'refused', message: (error as Error).message, notes: [] }] });
      }
    }
    // If this call is lost, the server starts the held files by itself a little later.
    if (held.size > 0) await start([...held.values()]).catch(() => {});
    setSendings((all) => all.filter((each) => !held.has(each.key)));
  }

  return (
    <Card flush>
      <form ref={form} onSubmit={(event) => event.preventDefault()} className="space-y-3 p-4">
        {purpose?.fields}
        <div
          onDragOver={(event) => {
            event.preventDefault();
            setIsOver(true);
          }}
          onDragLeave={() => setIsOver(false)}
          onDrop={(event) => {
            event.preventDefault();
            setIsOver(false);
            void send([...event.dataTransfer.files].slice(0, purpose ? 1 : undefined));
          }}
          className={cn(
            'flex items-center rounded-lg border border-dashed px-4 transition-colors',
            purpose?.compact ? 'flex-wrap gap-x-4 gap-y-2 py-3' : 'flex-col gap-2 py-8 text-center',
            isOver ? 'border-accent bg-accent-soft' : 'border-line-strong bg-subtle',
          )}
        >
          <UploadCloud aria-hidden className="size-7 text-muted" />
          <div className={purpose?.compact ? 'min-w-0 flex-1 basis-64 text-[13px]' : 'max-w-xl space-y-2'}>
            <p className="font-medium">{purpose?.title ?? 'Drop files here'}</p>
            <p className="text-muted">
              {purpose?.text ??
                `${forPartner ? 'Your X5 and X4 files, your answers to ours, and UBL invoices.' : 'Accounting, clearing files, exchange rates, set-up, partner lists, invoices and bank statements.'} Many at once, also in gzip or zip.`}
            </p>
          </div>
          <Button
            type="button"
            variant={purpose?.compact ? 'secondary' : 'primary'}
            className={purpose?.compact ? undefined : 'mt-1'}
            onClick={() => form.current!.reportValidity() && picker.current?.click()}
          >
            {purpose ? 'Choose a file' : 'Choose files'}
          </Button>
          <input
            ref={picker}
            type="file"
            multiple={!purpose}
            hidden
            aria-label="Files to upload"
            onChange={(event) => {
              void send([...(event.target.files ?? [])]);
              event.target.value = '';
            }}
          />
        </div>
        {!purpose && <Checkbox name="checkOnly" label="Check only: say what would happen, and keep nothing" />}
        {!forPartner && !purpose && (
          <details>
            <summary className="w-fit cursor-pointer text-muted hover:text-ink">Reading options</summary>
            <p className="mt-2 text-muted">Rarely needed: where a file can be read in two ways, you are asked.</p>
            <div className="mt-3 grid gap-3 sm:grid-cols-2 lg:grid-cols-5">
              {OPTIONS.map((option) => (
                <OptionField key={option} option={option} placeholder="From the file" />
              ))}
            </div>
          </details>
        )}
      </form>
      <ul aria-label="Files being sent or checked" aria-live="polite">
        {sendings.map((sending) => (
          <SendingItem key={sending.key} sending={sending} forPartner={forPartner} />
        ))}
      </ul>
      {children}
    </Card>
  );
}

function SendingItem({ sending, forPartner }: { sending: Sending; forPartner: boolean }): ReactNode {
  const { name, share, checkOnly, results } = sending;
  const sent = checkOnly ? 'Checking' : 'Sent';
  return (
    <li className="space-y-2 border-t border-line px-4 py-3">
      {!results && (
        <>
          <p className="flex flex-wrap items-center gap-2">
            <span className="font-medium break-all">{name}</span>
            <Badge tone="info">{share < 1 ? `Sending, ${Math.floor(share * 100)}%` : sent}</Badge>
          </p>
          <Progress value={share === 1 && checkOnly ? null : share} label={`Sending ${name}`} />
        </>
      )}
      {results?.map((result, index) => (
        <div key={index} className="space-y-1">
          <p className="flex flex-wrap items-center gap-2">
            <span className="font-medium break-all">{result.name}</span>
            <StatusBadge status={result.status} asking={!!result.asked} checkOnly={checkOnly} />
            {checkOnly && <span className="text-muted">Only checked; nothing was kept</span>}
          </p>
          <ResultText result={result} forPartner={forPartner} />
        </div>
      ))}
    </li>
  );
}
