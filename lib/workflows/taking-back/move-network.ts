import { sql } from 'drizzle-orm';
import { z } from 'zod';
import { followSessions } from '@/lib/clearing/judge/ingest-accounting';
import { loadDirectory, type Operator } from '@/lib/contracts/partners/directory';
import { isAddress, text, wriCode } from '@/lib/contracts/partners/fields';
import { hasNewIdentifiers, IDENTIFIER_KINDS, IDENTIFIER_LABELS } from '@/lib/contracts/partners/identifiers';
import { operatorSchema } from '@/lib/contracts/partners/operator';
import { storeOperator } from '@/lib/contracts/partners/store-operator';
import { ADMINS, MANAGERS, requireRole } from '@/lib/core/auth/actor';
import { refusalAt, validate } from '@/lib/core/errors/refusal';
import { CLUE_LABELS } from '@/lib/usage/accounting/operator-name';
import { mayMatch } from '@/lib/usage/exclusions/rules';
import { reworkWhere } from '@/lib/usage/rating/store-sessions';
import type { Act } from './take-back';
import { BILLS_STAND } from './wording';

const inputSchema = z.object({
  kind: z.enum(['realm', 'nas', ...IDENTIFIER_KINDS]),
  value: text(253),
  to: wriCode,
  /** It was never theirs, so what was billed to them moves too. */
  wasMistake: z.boolean().default(false),
});

/** Gives a realm, a NAS or an ID to another operator. Its unbilled sessions follow the directory. */
export function moveNetwork(input: unknown): Act {
  return {
    roles: MANAGERS,
    async run(tx) {
      const { kind, value, to, wasMistake } = validate(inputSchema, input);
      const name = value.toLowerCase();
      const isId = kind !== 'realm' && kind !== 'nas';
      const list = isId ? kind : kind === 'realm' ? 'realms' : isAddress(name) ? 'nasAddresses' : 'nasNames';
      const held = (operator: Operator): string[] => operator[list] ?? [];
      const { self, operators } = await loadDirectory(tx.db);
      const taker = operators.get(to);
      if (!taker) throw refusalAt('to', `${to} is not on record`);
      const others = (operator: Operator): string[] => held(operator).filter((each) => each.toLowerCase() !== name);
      const holders = [...operators.values()].filter((each) => others(each).length < held(each).length);
      const givers = holders.filter((holder) => holder !== taker);
      if (holders.length > 0 && givers.length === 0 && !wasMistake)
        throw refusalAt('to', `${taker.name} has it already`);
      const stripped = givers.find(
        (giver) => list === 'realms' && others(giver).length === 0 && !hasNewIdentifiers(giver),
      );
      if (stripped) throw refusalAt('value', `That is the only realm of ${stripped.name}. Give it its right one first`);

      const store = (operator: Operator, names: string[]): Promise<unknown> => {
        const isSelf = operator.wriCode === self.wriCode;
        if (isSelf) requireRole(tx.actor, ADMINS);
        return storeOperator(
          tx,
          validate(operatorSchema, { ...operator, [list]: names }),
          isSelf ? 'self' : 'partner',
          'form',
        );
      };
      for (const giver of givers) await store(giver, others(giver));
      await store(taker, [...others(taker), list === 'nasNames' ? value : name]);
      // An ID can be spelt in many ways in a record, so every session of whoever had it is looked at.
      const ofGivers = givers.some(({ wriCode }) => wriCode === self.wriCode)
        ? sql`true`
        : sql`partner in ${[to, ...givers.map(({ wriCode }) => wriCode)]}`;
      if (wasMistake)
        await followSessions(
          tx.db,
          await reworkWhere(tx.db, tx.now(), isId ? ofGivers : mayMatch(kind, name), { moveBilled: true }),
        );
      const from = givers.length > 0 ? ` from ${givers.map((giver) => giver.wriCode).join(' and ')}` : '';
      return {
        action: 'network.move',
        summary: `Moved ${isId ? IDENTIFIER_LABELS[kind] : CLUE_LABELS[kind]} ${value}${from} to ${to}.`,
        partner: to === self.wriCode ? null : to,
        notes: wasMistake
          ? ['All its sessions move, billed or not.', BILLS_STAND]
          : ['Its unbilled sessions move with it.'],
      };
    },
  };
}
