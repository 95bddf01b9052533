import { expect, test } from 'vitest';
import { ber, call, errors, IMSI, long, rapFile, tapFile, tapItems, voice } from '@/lib/clearing/testing/tap-files';
import { sourceOfBytes } from '@/lib/core/io/source';
import { inspect } from '@/lib/workflows/importing/testing/files';
import { tap } from '.';

const content = (charge, isRefund) => ({
  item: [
    17,
    [
      [
        285,
        [
          [
            352,
            [
              isRefund && [344, 1],
              [
                70,
                [
                  [
                    69,
                    [
                      [66, 'F'],
                      [
                        64,
                        [
                          [
                            63,
                            [
                              [71, '00'],
                              [62, charge],
                            ],
                          ],
                        ],
                      ],
                    ],
                  ],
                ],
              ],
            ],
          ],
        ],
      ],
    ],
  ],
  charge: isRefund ? 0 : charge,
  tax: 0,
});

test('a batch gives its data calls, and counts every event', async () => {
  const events = [
    call(2 ** 32 - 1, { up: 5_000_000_000, fee: 7 }),
    call(0, { nai: 'anonymous@us.example', down: 0, charge: 0 }),
    voice(),
    voice(50, 5, '22'),
    content(300),
    content(40, true),
    {
      item: [
        433,
        [
          [62, 11],
          [
            214,
            [
              [
                213,
                [
                  [212, 1],
                  [397, 2],
                ],
              ],
            ],
          ],
        ],
      ],
      charge: 11,
      tax: 2,
    },
  ];
  expect(await inspect(tapFile(77, events, { places: 5, currency: null, test: true }))).toMatchObject({
    ...{ kind: 'TAP', sender: 'THEM1', recipient: 'USUS1', sequence: 77, test: true, currency: 'XDR', events: 7 },
    ...{ totalCharge: '0.03368', summedCharge: '0.03368', totalTax: '0.00107', refunds: '0.00040', notes: [] },
    calls: [
      {
        imsi: IMSI,
        username: null,
        chargingId: 4294967295,
        startTime: '2026-10-10T11:50:00Z',
        durationSeconds: 600,
        uploadBytes: 5e9,
        downloadBytes: 1e6,
        charge: '0.01000',
        camelFee: '0.00007',
        tax: '0.00100',
      },
      { imsi: '00101', username: 'anonymous@us.example', chargingId: 0, downloadBytes: 0, charge: '0.00000' },
    ],
    notChecked: [
      { event: 'Content', count: 2, amount: '0.00300' },
      { event: 'Call made', count: 1, amount: '0.02000' },
      { event: 'SMS sent', count: 1, amount: '0.00055' },
      { event: 'Messaging', count: 1, amount: '0.00013' },
    ],
  });
});

test('unknown tags are skipped at every level, and length forms may be mixed', async () => {
  const items = tapItems(1, [call(1), voice()]);
  const withUnknown = ([tag, value]) => [
    tag,
    Array.isArray(value) ? [[900, 'x'], ...value.filter(Boolean).map(withUnknown), [901, [[902, 1]]]] : value,
  ];
  const { notes, ...facts } = await inspect(ber(withUnknown(items), (tag) => tag % 3 !== 0));
  expect({ ...facts, notes: [] }).toEqual(await inspect(ber(items)));
  expect(notes).toEqual([
    'Skipped item 900 among the events, which charges nothing.',
    'Skipped item 901 among the events, which charges nothing.',
  ]);
});

test('a wrong total is noted, and a missing member is named with its place', async () => {
  expect((await inspect(tapFile(1, [call(1)], { totals: { charge: 999 } }))).notes).toEqual([
    'It states 0.999 as the total of its charges, but they come to 1.000, so it would be returned as fatal.',
  ]);
  await expect(inspect(tapFile(1, [voice(), call(undefined)]))).rejects.toThrow(
    /^Offset \d+, event 2: Charging ID \(72\) is missing from Call \(114\)\.$/,
  );
});

test('a notification, each kind of return and an acknowledgement are read', async () => {
  expect(await inspect(tapFile(4, []))).toMatchObject({
    kind: 'TAP',
    sequence: 4,
    events: 0,
    totalCharge: '0.000',
    calls: [],
  });
  const returns = [
    [
      540,
      [
        [109, '00001'],
        call(8).item,
        errors(200, 1, [3, 54], 14, 121, [70, 1], 69, [64, 1], 63, 62),
        [551, [[163, 'ExpCharge:500']]],
      ],
    ],
    [
      538,
      [
        [532, '00002'],
        [518, '00004'],
      ],
    ],
    [
      539,
      [
        [109, '00005'],
        [513, [[15, [[43, 1]]], errors(100, 1, 15, 415)]],
      ],
    ],
    [554, [[555, '00005']]],
  ];
  expect(await inspect(rapFile(3, returns))).toMatchObject({
    ...{ kind: 'RAP', sender: 'THEM1', recipient: 'USUS1', sequence: 3, test: false },
    returns: [
      { type: 'missing', sequence: 2, lastSequence: 4 },
      { type: 'fatal', sequence: 5, code: 'TOTALS_MISMATCH', detail: 'Error 100 on Total charge (415).' },
      { type: 'stop' },
      { type: 'severe', sequence: 1, event: 54, code: 'WRONG_RATE', expectedCharge: '0.500', call: { chargingId: 8 } },
    ],
  });
  await expect(inspect(rapFile(3, returns, 5))).rejects.toThrow('Return count (528) is 5, but the file holds 4');
  const acknowledgement = [
    535,
    [[196, 'THEM1'], [182, 'USUS1'], [181, '00009'], long(516, '2026-11-02T10:00:00Z'), [110, 'T']],
  ];
  expect(await inspect(ber(acknowledgement))).toMatchObject({
    kind: 'RAP acknowledgement',
    sender: 'THEM1',
    sequence: 9,
    test: true,
  });
});

test('the outline has the groups, and the events that are asked for', async () => {
  const source = sourceOfBytes('f', tapFile(1, [call(1), voice(50, 5, '22'), call(3)]));
  const { groups, list } = await tap.byCall.outline(source, 'bill', 2, 1);
  expect(groups.map(({ label }) => label)).toEqual(['Batch control', 'Accounting', 'Network', 'Audit control']);
  expect(groups[0].children).toContainEqual({ label: 'Available', tag: 107, value: '2026-10-11 03:00:00 +0200' });
  expect(list).toMatchObject({
    total: 3,
    items: [{ place: 2, label: 'SMS sent', value: `${IMSI} · 2026-10-10 11:00:00 +0200 · 0.055` }],
  });
});

test('a text that starts like a TAP file is none', () => {
  expect(tap.recognise({ bytes: Buffer.from('a\x80;b\n1;2\n', 'latin1') })).toBeUndefined();
  expect(tap.recognise({ bytes: Buffer.from('and_so,on\n') })).toBeUndefined();
});
