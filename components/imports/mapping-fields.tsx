'use client';

import { useState, type ReactNode } from 'react';
import { SelectField } from '@/components/ui';
import type { TableKind, TablePreview } from '@/lib/core/io/reading';
import { PlainRows } from './understood-rows';

/** One kind of table, with the headings already recognised for it. */
export interface KindChoice {
  kind: TableKind;
  label: string;
  fields: { key: string; label: string; needed: boolean; heading?: string }[];
}

export function MappingFields({ preview, kinds }: { preview: TablePreview; kinds: KindChoice[] }): ReactNode {
  const [kind, setKind] = useState<string>(
    Object.keys(preview.guess.columns).length > 0 || preview.guess.kind === 'bill' ? preview.guess.kind : '',
  );
  const fields = kinds.find((choice) => choice.kind === kind)?.fields ?? [];
  // One of these that the person leaves without a field is ignored from now on.
  const offered = [
    ...new Set([...fields.map(({ heading }) => heading), preview.doubtful, ...(preview.guess.ignored ?? [])]),
  ].filter(Boolean);
  const options = [...new Set(preview.headings.filter(Boolean))].map((heading) => ({ value: heading, label: heading }));
  const selects = (needed: boolean): ReactNode => (
    <div className="grid gap-3 sm:grid-cols-2">
      {fields
        .filter((field) => field.needed === needed)
        .map(({ key, label, heading }) => (
          <SelectField
            key={`${kind}.${key}`}
            name={`columns.${key}`}
            label={label}
            options={options}
            defaultValue={heading}
            placeholder={needed && kind !== 'bill' ? 'Choose a column' : 'Not in this file'}
          />
        ))}
    </div>
  );
  return (
    <>
      <PlainRows label="The first rows of the file" headings={preview.headings} rows={preview.rows} />
      {offered.map((heading) => (
        <input key={heading} type="hidden" name="offered[]" value={heading} />
      ))}
      <SelectField
        name="kind"
        label="This table holds"
        placeholder="Choose"
        value={kind}
        onChange={(event) => setKind(event.target.value)}
        options={kinds.map((choice) => ({ value: choice.kind, label: choice.label }))}
      />
      {kind && selects(true)}
      {kind && (
        <details key={kind} open={fields.length < 8 || !!preview.doubtful}>
          <summary className="mb-3 w-fit cursor-pointer text-muted hover:text-ink">Other columns</summary>
          {selects(false)}
        </details>
      )}
    </>
  );
}
