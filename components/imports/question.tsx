import type { ReactNode } from 'react';
import { answer, confirmReading, discard, replace } from '@/app/_shared/upload/actions';
import { TakeBackDialog } from '@/components/taking-back/take-back-dialog';
import { ActionButton, FormDialog } from '@/components/ui';
import type { Asked, ReadOptions, TablePreview } from '@/lib/core/io/reading';
import { recogniseColumns } from '@/lib/core/io/table/layout';
import { holdsPartnerSessions } from '@/lib/workflows/importing/identify/content';
import { layoutsFor } from '@/lib/workflows/importing/identify/identify-table';
import { MappingFields, type KindChoice } from './mapping-fields';
import { OptionField } from './option-field';
import { UnderstoodRows } from './understood-rows';

/** Not required, but asked for with those that are. Without a currency, a statement would only lead to the next question. */
const PROMINENT = { bill: ['sessionId', 'multiSessionId', 'start', 'charge', 'tax'], other: ['currency', 'base'] };

function kindChoices({ headings, guess }: TablePreview, ofPartner: boolean): KindChoice[] {
  return layoutsFor(ofPartner).map((layout) => {
    const columns = recogniseColumns(layout, headings);
    const fields = Object.entries(layout.fields).map(([key, field]) => ({
      key,
      label: field.label,

      needed:
        !!field.required ||
        layout.oneOf?.[0] === key ||
        PROMINENT[layout.kind === 'bill' ? 'bill' : 'other'].includes(key),
      heading: layout.kind === guess.kind ? guess.columns[key] : headings[columns[key]],
    }));
    return { kind: layout.kind, label: layout.label, fields };
  });
}

interface QuestionProps {
  id: number;
  name: string;
  message: string;
  asked: Asked;
  options: ReadOptions;
}

export function Question(props: QuestionProps): ReactNode {
  const { id, name, message } = props;
  const { option, preview } = props.asked;
  const understood = preview?.understood;
  return (
    <>
      {understood && <UnderstoodRows understood={understood} />}
      <div className="flex flex-wrap gap-2 pt-1">
        {understood && (
          <ActionButton action={confirmReading.bind(null, id, understood.source)} variant="primary" size="sm">
            {props.options.bill ? 'Send this bill' : 'Import as shown'}
          </ActionButton>
        )}
        {option === 'mapping' && preview!.headings.length > 0 && <MappingDialog {...props} />}
        {option !== 'mapping' && option !== 'replace' && (
          <FormDialog
            trigger="Answer"
            variant="primary"
            size="sm"
            title={`How to read ${name}`}
            description={message}
            action={answer.bind(null, id)}
            submit={holdsPartnerSessions(props.options) ? 'Go on' : 'Import'}
          >
            <OptionField option={option} />
          </FormDialog>
        )}
        {option === 'replace' && (
          <TakeBackDialog
            trigger="Replace the earlier reading"
            variant="primary"
            size="sm"
            title={`Take ${name} in its new reading?`}
            description="The earlier reading is withdrawn, and this one takes its place."
            action={replace.bind(null, id)}
            submit="Replace"
          />
        )}
        <ActionButton action={discard.bind(null, id)} variant="ghost" size="sm">
          Discard
        </ActionButton>
      </div>
    </>
  );
}

function MappingDialog({ id, name, asked, options }: QuestionProps): ReactNode {
  const preview = asked.preview!;
  const { doubtful, understood } = preview;
  return (
    <FormDialog
      trigger={understood ? 'Change the columns' : 'Map the columns'}
      variant={understood ? 'secondary' : 'primary'}
      size="sm"
      title={`What is in ${name}?`}
      description={
        doubtful
          ? `Choose what "${doubtful}" holds. If you choose it for nothing, it is ignored.`
          : 'Your choice is remembered for every file with these headings.'
      }
      action={answer.bind(null, id)}
      submit={options.check ? 'Check' : 'Show how it reads'}
      wide
    >
      <MappingFields preview={preview} kinds={kindChoices(preview, holdsPartnerSessions(options))} />
    </FormDialog>
  );
}
