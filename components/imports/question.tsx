import type { ReactNode } from 'react';
import { answer, discard } from '@/app/_shared/upload/actions';
import { ActionButton, FormDialog } from '@/components/ui';
import type { Asked, TablePreview } from '@/lib/core/io/reading';
import { recogniseColumns } from '@/lib/core/io/table/layout';
import { LAYOUTS } from '@/lib/workflows/importing/identify/identify-table';
import { MappingFields, type KindChoice } from './mapping-fields';
import { OptionField } from './option-field';

function kindChoices({ headings }: TablePreview): KindChoice[] {
  return Object.values(LAYOUTS).map((layout) => {
    const columns = recogniseColumns(layout, headings);
    const fields = Object.entries(layout.fields).map(([key, field]) => ({
      key,
      label: field.label,
      // Without a currency, a statement would only lead to the next question.
      needed: !!field.required || layout.oneOf?.[0] === key || key === 'currency',
      heading: headings[columns[key]],
    }));
    return { kind: layout.kind, label: layout.label, fields };
  });
}

export function Question(props: { id: number; name: string; message: string; asked: Asked }): ReactNode {
  const { id, name, message } = props;
  const { option, preview } = props.asked;
  return (
    <div className="flex gap-2 pt-1">
      <FormDialog
        trigger={preview ? 'Map the columns' : 'Answer'}
        variant="primary"
        size="sm"
        title={preview ? `What is in ${name}?` : `How to read ${name}`}
        description={preview ? 'Your choice is remembered for every file with these headings.' : message}
        action={answer.bind(null, id)}
        submit="Import"
        wide={!!preview}
      >
        {option === 'mapping' ? (
          <MappingFields preview={preview!} kinds={kindChoices(preview!)} />
        ) : (
          <OptionField option={option} />
        )}
      </FormDialog>
      <ActionButton action={discard.bind(null, id)} variant="ghost" size="sm">
        Discard
      </ActionButton>
    </div>
  );
}
