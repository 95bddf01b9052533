import type { ReactNode } from 'react';
import { answer, confirmReading, discard, replace } from '@/app/_shared/upload/actions';
import { TakeBackDialog } from '@/components/taking-back/take-back-dialog';
import { ActionButton, FormDialog } from '@/components/ui';
import type { Asked, TablePreview } from '@/lib/core/io/reading';
import { recogniseColumns } from '@/lib/core/io/table/layout';
import { LAYOUTS } from '@/lib/workflows/importing/identify/identify-table';
import { MappingFields, type KindChoice } from './mapping-fields';
import { OptionField } from './option-field';
import { UnderstoodRows } from './understood-rows';

function kindChoices({ headings, guess }: TablePreview): KindChoice[] {
  return Object.values(LAYOUTS).map((layout) => {
    const columns = recogniseColumns(layout, headings);
    const fields = Object.entries(layout.fields).map(([key, field]) => ({
      key,
      label: field.label,
      // Without a currency, a statement would only lead to the next question.
      needed: !!field.required || layout.oneOf?.[0] === key || key === 'currency' || key === 'base',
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
            Import as shown
          </ActionButton>
        )}
        {option === 'mapping' && <MappingDialog {...props} />}
        {option !== 'mapping' && option !== 'replace' && (
          <FormDialog
            trigger="Answer"
            variant="primary"
            size="sm"
            title={`How to read ${name}`}
            description={message}
            action={answer.bind(null, id)}
            submit="Import"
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

function MappingDialog({ id, name, asked }: QuestionProps): ReactNode {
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
      submit="Show how it reads"
      wide
    >
      <MappingFields preview={preview} kinds={kindChoices(preview)} />
    </FormDialog>
  );
}
