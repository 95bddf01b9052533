import Link from 'next/link';
import type { ReactNode } from 'react';
import { Bytes, plural, Progress, TextLink, Time } from '@/components/ui';
import type { Role } from '@/lib/core/auth/actor';
import { labelOfKind } from '@/lib/workflows/importing/identify/content';
import type { Import } from '@/lib/workflows/importing/list-imports';
import type { FileResult } from '@/lib/workflows/importing/outcome';
import { Question } from './question';
import { ResultText, StatusBadge } from './result';

const kindOf = ({ kind, format }: FileResult): string => (kind ? `${labelOfKind(kind)}, ${format}` : '');

export function ImportItem({ item, role, onItsPage }: { item: Import; role: Role; onItsPage?: boolean }): ReactNode {
  const { id, name, status, results, progress } = item;
  const forPartner = role === 'partner';
  const asking = results.find((result) => result.asked);
  const isArchive = results.length > 1;
  const { check } = item.options;
  const { originalId, kind } = results[0] ?? {};
  const mayDownload = !isArchive && originalId && (kind !== 'statement' || role !== 'manager');
  return (
    <li aria-label={name} className="space-y-1 px-4 py-3">
      <div className="flex flex-wrap items-center gap-x-2 gap-y-1">
        <span className="font-medium break-all">
          {forPartner || onItsPage ? (
            name
          ) : (
            <Link href={`/upload/${id}`} className="hover:underline">
              {name}
            </Link>
          )}
        </span>
        <StatusBadge status={status} asking={!!asking} />
        <span className="text-muted">
          {isArchive ? plural(results.length, 'file') : results[0] && kindOf(results[0])}
        </span>
        <span className="flex w-full flex-wrap gap-x-3 text-xs text-muted md:ml-auto md:w-auto">
          {mayDownload && (
            <a href={`/api/uploads/originals/${originalId}`} download className="underline hover:text-ink">
              Original
            </a>
          )}
          {item.size !== null && <Bytes value={item.size} />}
          <span>{item.actorName}</span>
          <Time value={item.createdAt} />
          {!forPartner && !onItsPage && ['taken', 'repeat', 'rejected'].includes(status) && (
            <Link href={`/upload/${id}`} className="underline hover:text-ink">
              Details
            </Link>
          )}
        </span>
      </div>
      {status === 'running' && (
        <>
          <p className="text-muted">
            {progress === 1 ? 'Read. Checking and saving…' : `Reading, ${Math.floor((progress ?? 0) * 100)}%`}
          </p>
          <Progress value={progress === 1 ? null : progress} label={`Importing ${name}`} />
        </>
      )}
      {!isArchive && results[0] && <ResultText result={results[0]} forPartner={forPartner} />}
      {isArchive && (
        <ul className="mt-2 space-y-2 border-l-2 border-line pl-3">
          {results.map((result, index) => (
            <li key={index} className="space-y-1">
              <p className="flex flex-wrap items-center gap-2">
                <span className="break-all">{result.name}</span>
                <StatusBadge status={result.status} asking={!!result.asked} />
                <span className="text-muted">{kindOf(result)}</span>
              </p>
              <ResultText result={result} forPartner={forPartner} />
            </li>
          ))}
        </ul>
      )}
      {asking && (
        <Question id={id} name={asking.name} message={asking.message} asked={asking.asked!} options={item.options} />
      )}
      {check && status === 'taken' && !onItsPage && (
        <TextLink href={'fileId' in check ? `/portal/files/${check.fileId}` : `/portal/month?period=${check.period}`}>
          See the findings
        </TextLink>
      )}
    </li>
  );
}
