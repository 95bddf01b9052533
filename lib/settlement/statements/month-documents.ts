import type { Invoice, NettingStatement } from '@/db/schema/settlement';
import type { Context } from '@/lib/core/auth/actor';
import { readBlob } from '@/lib/core/io/blobs';
import type { NamedFile } from '@/lib/core/io/export/write-zip';
import { statementCsv, statementPdf } from './statement-documents';
import { getStatement, statementFileName } from './statements';

export type { NamedFile };

/** A partner's number can hold anything. */
export const plainName = (text: string): string => text.replace(/[^\p{L}\p{N}_-]+/gu, '_');

/** As issued or received. The caller has checked who is asking. */
export function filesOfInvoice(ctx: Context, invoice: Invoice): NamedFile[] {
  const name =
    invoice.direction === 'inbound' ? invoice.number : `received-${invoice.id}-${plainName(invoice.number ?? '')}`;
  return Object.entries({ pdf: invoice.pdfBlobId, xml: invoice.xmlBlobId }).flatMap(([format, blobId]) =>
    blobId === null ? [] : { name: `${name}.${format}`, read: () => readBlob(ctx.db, blobId) },
  );
}

/** One partner's, each as PDF and as CSV. */
export function filesOfStatements(ctx: Context, statements: NettingStatement[]): NamedFile[] {
  return statements.flatMap((statement) => {
    const name = statementFileName(statement) + (statements.length > 1 ? `-${statement.currency}` : '');
    async function* pdf(): AsyncGenerator<Uint8Array> {
      yield await statementPdf(await getStatement(ctx, statement.id));
    }
    return [
      { name: `${name}.pdf`, read: pdf },
      { name: `${name}.csv`, read: () => statementCsv(statement).body },
    ];
  });
}
