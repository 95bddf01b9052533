import { z } from 'zod';
import { followSessions } from '@/lib/clearing/judge/ingest-accounting';
import { loadDirectory, type Operator } from '@/lib/contracts/partners/directory';
import { isAddress, text, wriCode } from '@/lib/contracts/partners/fields';
import { operatorSchema } from '@/lib/contracts/partners/operator';
import { storeOperator } from '@/lib/contracts/partners/store-operator';
import { ADMINS, MANAGERS, requireRole } from '@/lib/core/auth/actor';
import { refusalAt, validate } from '@/lib/core/errors/refusal';
import { mayMatch } from '@/lib/usage/exclusions/rules';
import { reworkWhere } from '@/lib/usage/rating/store-sessions';
import type { Act } from './take-back';
import { BILLS_STAND } from './wording';

const inputSchema = z.object({
  kind: z.enum(['realm', 'nas']),
  value: text(253),
  to: wriCode,
  /** It was never theirs, so what was billed to them moves too. */
  wasMistake: z.boolean().default(false),
});

/** Gives a realm or a NAS to another operator. Its unbilled sessions follow the directory. */
export function moveNetwork(input: unknown): Act {
  return {
    roles: MANAGERS,
    async run(tx) {
      const { kind, value, to, wasMistake } = validate(inputSchema, input);
      const name = value.toLowerCase();
      const list = kind === 'realm' ? 'realms' : isAddress(name) ? 'nasAddresses' : 'nasNames';
      const { self, operators } = await loadDirectory(tx.db);
      const taker = operators.get(to);
      if (!taker) throw refusalAt('to', `${to} is not on record`);
      const others = (operator: Operator): string[] => operator[list].filter((each) => each.toLowerCase() !== name);
      const holders = [...operators.values()].filter((each) => others(each).length < each[list].length);
      const givers = holders.filter((holder) => holder !== taker);
      if (holders.length > 0 && givers.length === 0 && !wasMistake)
        throw refusalAt('to', `${taker.name} has it already`);
      const stripped = givers.find((giver) => list === 'realms' && others(giver).length === 0);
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
      if (wasMistake)
        await followSessions(tx.db, await reworkWhere(tx.db, tx.now(), mayMatch(kind, name), { moveBilled: true }));
      const from = givers.length > 0 ? ` from ${givers.map((giver) => giver.wriCode).join(' and ')}` : '';
      return {
        action: 'network.move',
        summary: `Moved ${kind === 'nas' ? 'NAS' : kind} ${value}${from} to ${to}.`,
        partner: to === self.wriCode ? null : to,
        notes: wasMistake
          ? ['All its sessions move, billed or not.', BILLS_STAND]
          : ['Its unbilled sessions move with it.'],
      };
    },
  };
}
