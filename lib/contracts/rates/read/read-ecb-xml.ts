import { Refusal } from '@/lib/core/errors/refusal';
import { parseTime } from '@/lib/core/io/parse-time';
import type { Reading } from '@/lib/core/io/reading';
import { smallSource, type Source } from '@/lib/core/io/source';
import { quote } from '@/lib/core/io/text';
import { attribute, findAll, readXmlRecords, type XmlElement } from '@/lib/core/io/xml';
import { isDecimal, compare } from '@/lib/core/money/decimal';
import { dayOfEpoch } from '@/lib/core/time/calendar';
import type { Rate } from '../derive-rate';

/** The European Central Bank's reference rates: daily, of 90 days or of all time. */
export async function readEcbXml(source: Source, reading: Reading): Promise<Rate[]> {
  const rates: Rate[] = [];
  const isContainer = (key: string, depth: number): boolean => depth === 0 || (depth === 1 && key === 'cube');
  for await (const elements of readXmlRecords(smallSource(source), reading, isContainer)) {
    for (const day of elements.filter((element) => element.key === 'cube')) {
      const time = parseTime(attribute(day, 'time') ?? '');
      if (!time) throw malformed(day, 'time', 'a date');
      for (const cube of findAll(day, 'cube')) {
        const currency = attribute(cube, 'currency')?.toUpperCase() ?? '';
        const rate = attribute(cube, 'rate') ?? '';
        if (!/^[A-Z]{3}$/.test(currency) || currency === 'EUR')
          throw malformed(cube, 'currency', 'the code of another currency');
        if (/^(N\/?A)?$/i.test(rate)) reading.notes.add('Left out currencies with no rate', cube.line);
        else if (!isDecimal(rate) || compare(rate, '0') <= 0) throw malformed(cube, 'rate', 'a number above zero');
        else rates.push({ date: dayOfEpoch(time.local), base: 'EUR', quote: currency, rate });
      }
    }
  }
  return rates;
}

function malformed(element: XmlElement, name: string, expected: string): Refusal {
  return new Refusal(`Line ${element.line}: the ${name} ${quote(attribute(element, name) ?? '')} is not ${expected}.`);
}
