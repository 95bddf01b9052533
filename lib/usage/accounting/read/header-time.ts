import { parseTime } from '@/lib/core/io/parse-time';
import { Question, type Reading } from '@/lib/core/io/reading';
import { zoneClock, zoneMeanings } from '@/lib/core/io/zones';
import { QUARTER_HOUR, type Epoch } from '@/lib/core/time/calendar';

/** Reads the line above a record, which has the time of receipt on the server's own clock. */
export class HeaderTimes {
  /** The latest record that had both a header line and a Timestamp. The two together tell the zone. */
  private knownHeader = '';
  private knownTime: Epoch = 0;

  constructor(private readonly reading: Reading) {}

  learn(header: string, receivedAt: Epoch): void {
    this.knownHeader = header;
    this.knownTime = receivedAt;
  }

  read(header: string, line: number): Epoch | undefined {
    if (/^\d{9,10}$/.test(header.trim())) return Number(header);
    const written = parseTime(header.trim());
    if (!written?.hasClock) return undefined;
    const { offsets } = zoneMeanings(written.zone);
    if (offsets.length === 1) return written.local - offsets[0];
    const { zone } = this.reading.options;
    if (zone) return zoneClock(zone)(written.local)[0];
    const known = parseTime(this.knownHeader.trim());
    if (known?.hasClock)
      return written.local - Math.round((known.local - this.knownTime) / QUARTER_HOUR) * QUARTER_HOUR;
    throw new Question(
      `Line ${line}: the record has no time but its header line, which names no zone. ` +
        'Give the time zone of the RADIUS server.',
      { option: 'zone' },
    );
  }
}
