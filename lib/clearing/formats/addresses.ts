import type { Db } from '@/db/client';
import type { ClearingFile } from '@/db/schema/clearing';
import { loadDirectory, loadSelf, type Directory, type Operator } from '@/lib/contracts/partners/directory';
import { Refusal } from '@/lib/core/errors/refusal';
import type { Format } from '../files/format';

// The codes by which a format's files name the operators.

export const codesOf = ({ byCall }: Format, operator: Operator): string[] =>
  byCall?.codesOf(operator) ?? [operator.wriCode];

/** The WRI code of the operator that a file names so. */
export function ownerOfCode(format: Format, { operators }: Directory, code: string): string | undefined {
  return [...operators.values()].find((operator) => codesOf(format, operator).includes(code))?.wriCode;
}

/** Why no file of that format can be exchanged with the partner. */
export function lackOfCodes(format: Format, { self, operators }: Directory, partner: string): string | undefined {
  const lacking = [self, operators.get(partner)].find((operator) => operator && codesOf(format, operator).length === 0);
  return (
    lacking &&
    `${lacking.name} has no ${format.byCall!.codeLabel}, which a ${format.kinds.bill} file needs. Add it to that operator.`
  );
}

/** For a file of ours: each side's first code, or those of the file that it answers or revises. */
export async function addressesOf(
  db: Db,
  format: Format,
  partner: string,
  about?: Pick<ClearingFile, 'name' | 'flow'>,
): Promise<{ sender: string; recipient: string }> {
  if (!format.byCall) return { sender: (await loadSelf(db)).wriCode, recipient: partner };
  const directory = await loadDirectory(db);
  const lack = lackOfCodes(format, directory, partner);
  if (lack) throw new Refusal(lack);
  const named = format.readName(about?.name ?? '');
  const [ours, theirs] = about?.flow === 'sent' ? [named.sender, named.recipient] : [named.recipient, named.sender];
  const pick = (operator: Operator, code: string | undefined): string =>
    codesOf(format, operator).find((each) => each === code) ?? codesOf(format, operator)[0];
  return { sender: pick(directory.self, ours), recipient: pick(directory.operators.get(partner)!, theirs) };
}
