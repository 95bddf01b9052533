import { importOriginals } from '@/db/schema/imports';
import { checkRecords } from '@/lib/clearing/answering/check-records';
import type { BilledSession, Received } from '@/lib/clearing/files/documents';
import type { IncomingFile } from '@/lib/clearing/files/format';
import { receiveTable } from '@/lib/clearing/receive/receive-table';
import { importSetup } from '@/lib/contracts/agreements/setup/import-setup';
import { FINANCE, MANAGERS, requireRole, STAFF, type Context, type Role, type TxContext } from '@/lib/core/auth/actor';
import { ingestAccounting } from '@/lib/clearing/judge/ingest-accounting';
import { receiveAnswer } from '@/lib/clearing/receive/receive-answer';
import { receiveBill } from '@/lib/clearing/receive/receive-bill';
import { Forbidden, Refusal } from '@/lib/core/errors/refusal';
import type { Reading } from '@/lib/core/io/reading';
import { importPartnerInvoice } from '@/lib/settlement/invoices/import-partner-invoice';
import { importStatement } from '@/lib/settlement/payments/import-statement';
import { importRates } from '@/lib/contracts/rates/import-rates';
import { receiveSummary } from '@/lib/settlement/summaries/receive-summary';
import { moveIn } from '@/lib/workflows/moving-in/move-in';
import {
  isPartnerFile,
  isPartnerTable,
  labelOfKind,
  statedKind,
  type Content,
  type Kind,
  type PartnerTable,
} from './identify/content';
import { importBarred, importPartners } from './import-lists';
import type { Footprint } from '@/lib/usage/rating/usage-tally';
import type { FileResult } from './outcome';
import { deleteUnusedBlob } from '@/lib/core/io/blobs';

export interface Delivery {
  name: string;
  allowedSenders?: string[];
  /** Stores the original in this transaction. Null when the file is only being checked. */
  storeOriginal: (tx: TxContext) => Promise<number | null>;
  trace?: number;
  reading: Reading;
}

export type Taken = Pick<
  FileResult,
  'status' | 'message' | 'notes' | 'fileId' | 'invoiceId' | 'partner' | 'originalId'
> &
  Pick<OwnFile, 'differs' | 'footprint'> & { billed?: BilledSession[] };

interface OwnFile {
  changed: boolean;
  message: string;
  warnings?: string[];
  /** It says something else than we held, whether or not that was taken. */
  differs?: boolean;
  footprint?: Footprint;
}

const WHO_TAKES: Partial<Record<Kind, readonly Role[]>> = {
  rates: STAFF,
  summary: STAFF,
  'summary-reject': STAFF,
  acknowledgement: STAFF,
  invoice: FINANCE,
  statement: FINANCE,
};

export const WHAT_PARTNERS_SEND =
  'Send an X5, an X4, an answer or a UBL invoice, as XML in UTF-8, or a TAP or RAP file. A table of sessions goes in under “Send a bill”.';

/** A partner, or a partner's server, brings only what a partner sends. */
export function checkMayBring(ctx: Context, content: Content, allowedSenders: string[] | undefined): void {
  const label = labelOfKind(statedKind(content));
  if (content.kind === 'own-records') return requireRole(ctx.actor, ['partner']);
  if (allowedSenders && !isPartnerFile(content) && !isPartnerTable(content) && content.kind !== 'invoice') {
    throw new Forbidden(`${label}: a partner cannot send this. ${WHAT_PARTNERS_SEND}`);
  }
  const roles = WHO_TAKES[content.kind] ?? MANAGERS;
  if (ctx.actor.role === 'partner' || roles.includes(ctx.actor.role)) return;
  throw new Forbidden(
    `${label}: only ${roles === FINANCE ? 'finance' : 'a roaming manager'} or an administrator can import this.`,
  );
}

/** Hands a file to the command that owns its kind. */
export async function takeContent(tx: TxContext, content: Content, delivery: Delivery): Promise<Taken> {
  const { name, allowedSenders } = delivery;
  if (isPartnerTable(content)) return takePartnerTable(tx, content, delivery);
  if (isPartnerFile(content) || content.kind === 'invoice') {
    const blobId = await delivery.storeOriginal(tx);
    const { outcome, ...received } =
      content.kind === 'invoice'
        ? await importPartnerInvoice(tx, { name, xml: await content.read(), blobId, allowedSenders })
        : await receive(tx, {
            name,
            blobId,
            allowedSenders,
            format: content.clearing,
            role: content.kind,
            ...content.read(),
          });
    if (outcome === 'repeat' && blobId !== null) await deleteUnusedBlob(tx.db, blobId);
    return { ...received, status: outcome, notes: [] };
  }

  const { changed, message, warnings = [], differs = changed, footprint } = await takeOwnFile(tx, content, delivery);
  // Accounting can hold passwords, and each record that we use is kept with its session.
  const originalId = changed && content.kind !== 'accounting' ? await delivery.storeOriginal(tx) : null;
  if (originalId !== null) await tx.db.insert(importOriginals).values({ blobId: originalId, name, kind: content.kind });
  return {
    status: changed ? 'taken' : 'repeat',
    message,
    notes: warnings,
    originalId: originalId ?? undefined,
    differs,
    footprint,
  };
}

async function takePartnerTable(
  tx: TxContext,
  { kind, sessions: content }: PartnerTable,
  delivery: Delivery,
): Promise<Taken> {
  const { name, reading } = delivery;
  const { bill, check } = reading.options;
  const { notes } = reading;
  if (check) {
    const message = await checkRecords(tx, { name, scope: check, content, notes });
    return { status: 'taken', message, notes: [] };
  }
  if (!bill) throw new Refusal('Say whose bill this is, and for which day.');
  async function storeOriginal(): Promise<number | null> {
    const blobId = await delivery.storeOriginal(tx);
    if (blobId !== null) await tx.db.insert(importOriginals).values({ blobId, name, kind });
    return blobId;
  }
  const { outcome, sessions, ...received } = await receiveTable(tx, { ...bill, content, notes, storeOriginal });
  return { ...received, status: outcome, notes: [], billed: sessions };
}

function receive(tx: TxContext, { role, ...file }: IncomingFile): Promise<Received> {
  if (role === 'bill') return receiveBill(tx, { ...file, role });
  return role === 'summary' ? receiveSummary(tx, { ...file, role }) : receiveAnswer(tx, { ...file, role });
}

async function takeOwnFile(tx: TxContext, content: Content, { name, trace }: Delivery): Promise<OwnFile> {
  switch (content.kind) {
    case 'setup':
      return importSetup(tx, await content.read());
    case 'move-in':
      return moveIn(tx, await content.read(), trace);
    case 'partners':
      return importPartners(tx, some(await content.read(), 'partners'));
    case 'barred':
      return importBarred(tx, some(await content.read(), 'subscribers'));
    case 'rates': {
      const result = await importRates(tx, some(await content.read(), 'rates'), name, trace);
      const changed = result.added + result.changed > 0;
      return { ...result, changed, differs: changed || result.kept > 0 };
    }
    case 'accounting':
    case 'X3': {
      const result = await ingestAccounting(tx, content.read(), name, trace);
      const differs = result.changed > 0;
      return {
        changed: differs || result.sessions === 0,
        differs,
        message: result.message,
        footprint: result.footprint,
      };
    }
    case 'statement': {
      const statements = some(await content.read(), 'entries');
      const results = [];
      for (const statement of statements) results.push(await importStatement(tx, statement, name, trace));
      return {
        changed: results.some((result) => result.added > 0),
        message: results.map((result) => result.message).join(' '),
        warnings: statements.flatMap((statement) => statement.warnings),
      };
    }
    default:
      throw new Error(`${content.kind} is a partner's file`);
  }
}

function some<Item>(items: Item[], noun: string): Item[] {
  if (items.length === 0) throw new Refusal(`The file holds no ${noun}.`);
  return items;
}
