import { cache, type ReactNode } from 'react';
import { formatAmount, Notice } from '@/components/ui';
import type { AgreementCopy } from '@/lib/contracts/agreements/terms/agreement-copy';
import { describeGap, describeUndoing, outlookOf } from '@/lib/contracts/agreements/terms/version-outlook';
import { previewAmendment, type AmendmentPreview } from '@/lib/workflows/amending/preview-amendment';
import { groupBy } from '@/lib/core/lists/group-by';
import { abs, compare, sum } from '@/lib/core/money/decimal';

/** Worked out once for a page, so that its table and its buttons go by the same figures. */
export const previewOnce = cache(previewAmendment);

/** For the dialogs that propose and sign: what follows from the unsigned version, beyond its own terms. */
export function SigningEffects({ view, preview }: { view: AgreementCopy; preview: AmendmentPreview }): ReactNode {
  const { next, undone, gaps } = outlookOf(view, view.pending!);
  const bills = groupBy(
    [...preview.lines, ...preview.monthly],
    (line) => line.partner + line.direction + line.currency,
  );
  const effects = [
    ...[...bills.values()].map((lines) => {
      const [{ partner, direction, currency }] = lines;
      const [from, to] = direction === 'inbound' ? [view.self, partner] : [partner, view.self];
      const total = sum(lines.flatMap(({ charge, tax }) => [charge, tax]));
      const moves = compare(total, '0') < 0 ? 'falls' : 'rises';
      return `What ${view.names[to]} owes ${view.names[from]} ${moves} by ${formatAmount(abs(total), currency)}`;
    }),
    ...(next && undone.length > 0
      ? [`${describeUndoing(next, undone)}: ${[...new Set(undone.map(({ label }) => label))].join(', ')}`]
      : []),
    ...gaps.map(describeGap),
  ];
  if (effects.length === 0) return null;
  return (
    <Notice tone="warning" title="Once it is signed">
      {effects.map((effect) => (
        <p key={effect}>{effect}.</p>
      ))}
    </Notice>
  );
}
