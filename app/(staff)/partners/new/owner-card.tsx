import type { ReactNode } from 'react';
import { Card, Form, SelectField } from '@/components/ui';
import type { Operator } from '@/lib/contracts/partners/operator';
import { CLUE_LABELS, type Clue } from '@/lib/usage/accounting/operator-name';
import { extendNetworkAction } from '../actions';

interface Props {
  field: Clue['kind'];
  value: string;
  operators: Operator[];
}

/** For a realm or an ID out of the suspense queue that an operator on record may own. */
export function OwnerCard({ field, value, operators }: Props): ReactNode {
  const likely = operators.find(({ realms }) => realms.some((realm) => value.endsWith(`.${realm}`)));
  return (
    <Card title="An operator on record" description="Its sessions are taken up at once." className="max-w-4xl">
      <Form action={extendNetworkAction} submit={`Add the ${CLUE_LABELS[field]}`}>
        <input type="hidden" name={field} value={value} />
        <SelectField
          name="wriCode"
          label="Operator"
          placeholder="Choose one"
          className="max-w-sm"
          options={operators.map(({ wriCode, name }) => ({ value: wriCode, label: `${name} (${wriCode})` }))}
          defaultValue={likely?.wriCode}
          required
        />
      </Form>
    </Card>
  );
}
