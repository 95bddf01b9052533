// What a partner keeps up to date itself. Only its contacts change without our staff.
import { isDeepStrictEqual } from 'node:util';
import { and, eq, type SQL } from 'drizzle-orm';
import { z } from 'zod';
import type { Db } from '@/db/client';
import { lockDirectory } from '@/db/locks';
import { users } from '@/db/schema/auth';
import { bankChanges, networkChanges, operators, type NetworkChange } from '@/db/schema/partners';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { inTransaction, MANAGERS, requireRole, STAFF, type Context, type TxContext } from '@/lib/core/auth/actor';
import { requirePartnerAdmin } from '@/lib/core/auth/users/partner-users';
import { NotFound, Refusal, refusalAt, validate } from '@/lib/core/errors/refusal';
import { notify } from '@/lib/core/notifications/notify';
import { requestBankChange } from './bank-changes';
import { loadDirectory } from './directory';
import { asStored, rowId } from './fields';
import { describeBank, operatorFields, operatorSchema, type Bank, type Operator } from './operator';
import { storeOperator } from './store-operator';

const networkSchema = operatorFields.pick({ realms: true, nasNames: true, nasAddresses: true });
export type NetworkNames = z.output<typeof networkSchema>;

const NETWORK_LABELS: Record<keyof NetworkNames, string> = {
  realms: 'realm',
  nasNames: 'NAS name',
  nasAddresses: 'NAS address',
};
const KINDS = Object.keys(NETWORK_LABELS) as (keyof NetworkNames)[];

const eachKind = (list: (kind: keyof NetworkNames) => string[]): NetworkNames =>
  Object.fromEntries(KINDS.map((kind) => [kind, list(kind)])) as NetworkNames;

/** "Add realm a.example. Remove NAS name gw1." */
export function describeNetworkChange({ added, removed }: Pick<NetworkChange, 'added' | 'removed'>): string {
  return Object.entries({ Add: added, Remove: removed })
    .flatMap(([verb, names]) =>
      KINDS.flatMap((kind) =>
        names[kind].length > 0 ? `${verb} ${NETWORK_LABELS[kind]} ${names[kind].join(', ')}.` : [],
      ),
    )
    .join(' ');
}

export interface OwnCompany {
  operator: Operator;
  /** What it has proposed, and we have not decided. */
  network: NetworkChange | undefined;
  bank: Bank | undefined;
}

const isPending = (partner: string): SQL | undefined =>
  and(eq(networkChanges.partner, partner), eq(networkChanges.status, 'pending'));

async function loadOperator(db: Db, code: string | null): Promise<Operator> {
  const [row] = await db
    .select()
    .from(operators)
    .where(and(eq(operators.wriCode, code ?? ''), eq(operators.role, 'partner')));
  if (!row) throw new NotFound('There is no such partner.');
  return row.profile as Operator;
}

export async function getOwnCompany({ db, actor }: Context): Promise<OwnCompany> {
  requireRole(actor, ['partner']);
  const operator = await loadOperator(db, actor.partner);
  const [network] = await db.select().from(networkChanges).where(isPending(operator.wriCode));
  const [proposed] = await db
    .select({ bank: bankChanges.bank })
    .from(bankChanges)
    .innerJoin(users, and(eq(users.id, bankChanges.requestedBy), eq(users.partner, bankChanges.partner)))
    .where(and(eq(bankChanges.partner, operator.wriCode), eq(bankChanges.status, 'pending')));
  return { operator, network, bank: proposed?.bank };
}

async function changeOwn(ctx: Context, work: (tx: TxContext, held: Operator) => Promise<unknown>): Promise<void> {
  const partner = await requirePartnerAdmin(ctx);
  await inTransaction(ctx, async (tx) => {
    await lockDirectory(tx.db);
    await work(tx, await loadOperator(tx.db, partner));
  });
}

export function saveOwnContacts(ctx: Context, input: unknown): Promise<void> {
  return changeOwn(ctx, (tx, held) => {
    const { contacts } = validate(operatorFields.pick({ contacts: true }), input);
    return storeOperator(tx, { ...held, contacts }, 'partner', 'form');
  });
}

export function proposeBank(ctx: Context, input: unknown): Promise<void> {
  return changeOwn(ctx, async (tx, { wriCode: partner, bank: previous }) => {
    const bank = asStored(validate(operatorFields.pick({ bank: true }), input).bank);
    if (!bank.iban && !bank.account) throw refusalAt('bank.iban', 'Give an IBAN or an account number.');
    if (isDeepStrictEqual(bank, previous)) throw new Refusal('That is the account on record.');
    await requestBankChange(tx, { partner, previous, bank }, 'form');
    // So that its colleagues notice a change that they do not expect.
    await notify(tx, {
      partner,
      title: `${tx.actor.name} has proposed a new bank account`,
      detail: describeBank(bank),
      href: '/portal/company',
    });
  });
}

/** In place of its earlier proposal. Proposing what is on record withdraws that. */
export function proposeNetwork(ctx: Context, input: unknown): Promise<void> {
  return changeOwn(ctx, async (tx, held) => {
    const partner = held.wriCode;
    const wanted = validate(networkSchema, input);
    validate(operatorSchema, { ...held, ...wanted });
    const added = eachKind((kind) => wanted[kind].filter((name) => !held[kind].includes(name)));
    const removed = eachKind((kind) => held[kind].filter((name) => !wanted[kind].includes(name)));
    const words = describeNetworkChange({ added, removed });
    const earlier = await tx.db
      .update(networkChanges)
      .set({ status: 'superseded' })
      .where(isPending(partner))
      .returning();
    if (!words && earlier.length === 0) throw new Refusal('That is what is on record.');
    const summary = `${partner} ${words ? `proposes: ${words}` : 'withdraws its proposal.'}`;
    await recordAudit(tx, { action: 'network.request', summary, partner, subject: `partner:${partner}` });
    if (!words) return;
    const request = { requestedByName: tx.actor.name, requestedAt: tx.now() };
    await tx.db.insert(networkChanges).values({ partner, added, removed, status: 'pending', ...request });
  });
}

export async function listPendingNetworkChanges(ctx: Context): Promise<NetworkChange[]> {
  requireRole(ctx.actor, STAFF);
  return ctx.db.select().from(networkChanges).where(eq(networkChanges.status, 'pending')).orderBy(networkChanges.id);
}

export async function decideNetworkChange(ctx: Context, input: unknown): Promise<void> {
  requireRole(ctx.actor, MANAGERS);
  const { id, approve } = validate(z.object({ id: rowId, approve: z.boolean() }), input);
  await inTransaction(ctx, async (tx) => {
    await lockDirectory(tx.db);
    const [change] = await tx.db.select().from(networkChanges).where(eq(networkChanges.id, id));
    if (!change) throw new NotFound('There is no such proposal.');
    if (change.status !== 'pending') throw new Refusal(`This proposal was already ${change.status}.`);
    const { partner, added, removed } = change;
    const status = approve ? 'approved' : 'declined';
    await tx.db.update(networkChanges).set({ status }).where(eq(networkChanges.id, id));
    if (approve) {
      await refuseOthersNas(tx.db, change);
      const held = await loadOperator(tx.db, partner);
      const names = eachKind((kind) => [...held[kind].filter((name) => !removed[kind].includes(name)), ...added[kind]]);
      await storeOperator(tx, validate(operatorSchema, { ...held, ...names }), 'partner', 'form');
    }
    const detail = describeNetworkChange(change);
    const summary = `${approve ? 'Approved' : 'Declined'} for ${partner}: ${detail}`;
    await recordAudit(tx, {
      action: `network.${approve ? 'approve' : 'decline'}`,
      summary,
      partner,
      subject: `partner:${partner}`,
    });
    await notify(tx, { partner, title: `Your change of realms or NAS was ${status}`, detail, href: '/portal/company' });
  });
}

/** Sessions follow a NAS's name and address, so a partner must not get another operator's by asking. */
async function refuseOthersNas(db: Db, { partner, added }: NetworkChange): Promise<void> {
  const nasOf = ({ nasNames, nasAddresses }: NetworkNames): string[] =>
    [...nasNames, ...nasAddresses].map((nas) => nas.toLowerCase());
  for (const other of (await loadDirectory(db)).operators.values()) {
    const taken = other.wriCode !== partner && nasOf(added).find((nas) => nasOf(other).includes(nas));
    if (taken)
      throw new Refusal(`${partner} cannot have the NAS ${taken}: it belongs to ${other.name} (${other.wriCode}).`);
  }
}

declare module '@/db/schema/columns' {
  interface Documents {
    networkNames: NetworkNames;
  }
}
