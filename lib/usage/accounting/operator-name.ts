/** One of the names by which a record can point at an operator. */
export interface Clue {
  kind: 'realm' | 'nspId' | 'napId' | 'tadigCode' | 'wbaId' | 'plmn' | 'imsi' | 'nas' | 'operatorName';
  value: string;
}

export const CLUE_LABELS: Record<Clue['kind'], string> = {
  realm: 'realm',
  nspId: 'NSP ID',
  napId: 'NAP ID',
  tadigCode: 'TADIG code',
  wbaId: 'WBA ID',
  plmn: 'PLMN',
  imsi: 'MCC and MNC of the IMSI',
  nas: 'NAS',
  operatorName: 'Operator-Name',
};

/** From the five or six digits of an MCC and an MNC. */
export const plmnClue = (digits: string): Clue => ({
  kind: 'plmn',
  value: /^\d{5,6}$/.test(digits) ? `${digits.slice(0, 3)}-${digits.slice(3)}` : digits,
});

/** RFC 5580: the first character is the namespace. */
export function readOperatorName(name: string): Clue {
  const value = name.slice(1);
  switch (name[0]) {
    case '0':
      return { kind: 'tadigCode', value: value.toUpperCase() };
    case '1': {
      const encoded = /^([\w+/=-]+)\.wballiance\.com$/i.exec(value)?.[1];
      const wbaId = encoded && Buffer.from(encoded, 'base64').toString('latin1');
      if (wbaId && /^[ -~]+:[A-Za-z]{2}$/.test(wbaId)) return { kind: 'wbaId', value: wbaId.toUpperCase() };
      return { kind: 'realm', value: value.toLowerCase() };
    }
    case '2':
      return plmnClue(value);
    case '4':
      return { kind: 'wbaId', value: value.toUpperCase() };
    default:
      return { kind: 'operatorName', value: name };
  }
}
