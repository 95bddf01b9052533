import { epochOf } from '@/lib/core/time/calendar';

// A partner's TAP and RAP files, by the numbers of their tags. They share no code with the product's writer.

/** An item is [tag, value]. A list of items makes a group, and what is falsy among them is left out. */
export function ber([tag, value], isIndefinite: (tag: number) => boolean = () => false): Buffer {
  const isGroup = Array.isArray(value);
  const first = isGroup ? 0x60 : 0x40;
  const head = tag < 31 ? [first | tag] : tag < 128 ? [first | 31, tag] : [first | 31, 128 | (tag >> 7), tag & 127];
  const body = isGroup ? Buffer.concat(value.filter(Boolean).map((item) => ber(item, isIndefinite))) : plain(value);
  if (isGroup && isIndefinite(tag)) return Buffer.from([...head, 0x80, ...body, 0, 0]);
  const digits = bytesOf(BigInt(body.length));
  const length = body.length < 128 ? [body.length] : [128 + digits.length, ...digits];
  return Buffer.concat([Buffer.from([...head, ...length]), body]);
}

function bytesOf(value: bigint): number[] {
  return value >= -128n && value < 128n ? [Number(value & 255n)] : [...bytesOf(value >> 8n), Number(value & 255n)];
}

const plain = (value) =>
  typeof value === 'number' || typeof value === 'bigint' ? Buffer.from(bytesOf(BigInt(value))) : Buffer.from(value);

export const bcd = (digits: string) => Buffer.from(`${digits}f`, 'hex');

/** The partner's clocks are two hours ahead of GMT. */
const local = (time) => new Date((epochOf(time) + 7200) * 1000).toISOString().replace(/\D/g, '').slice(0, 14);
export const long = (tag, time) => [
  tag,
  [
    [16, local(time)],
    [231, '+0200'],
  ],
];
const short = (tag, time) => [
  tag,
  [
    [16, local(time)],
    [232, 7],
  ],
];

export const IMSI = '001010123456789';

const charged = (item, level1, charge, tax, level3 = 0) => [
  70,
  [
    [
      69,
      [
        [66, item],
        [105, 1],
        [
          258,
          [
            [259, level1],
            [255, 0],
            [256, level3],
          ],
        ],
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
            [
              63,
              [
                [71, '01'],
                [62, charge],
              ],
            ],
          ],
        ],
        tax > 0 && [
          214,
          [
            [
              213,
              [
                [212, 1],
                [397, tax],
              ],
            ],
          ],
        ],
      ],
    ],
  ],
];

/** One megabyte in ten minutes, at 1.000 and 0.100 of tax, unless told otherwise. Amounts are in the file's units. */
export function call(chargingId, values = {}) {
  const {
    imsi = IMSI,
    nai,
    start = '2026-10-10T11:50:00Z',
    seconds = 600,
    down = 1_000_000,
    up = 0,
    apn = 'internet',
  } = values;
  const { charge = 1000, tax = charge / 10, level1 = nai ? 100 : 10, level3, rap, fee } = values;
  const item = [
    14,
    [
      [
        114,
        [
          [115, [[427, [[199, [[129, bcd(nai ? '00101' : imsi)]]]]], nai && [417, nai]]],
          rap && [181, rap],
          [116, [[261, apn]]],
          short(44, start),
          [223, seconds],
          chargingId !== undefined && [72, chargingId],
        ],
      ],
      [117, [[118, [[185, [[184, 1]]]]]]],
      [121, [[250, down], [251, up], charged('X', level1, charge, tax, level3)]],
      fee && [57, [[422, fee]]],
    ],
  ];
  return { item, charge: charge + (fee ?? 0), tax };
}

export function voice(charge = 2000, tax = 0, teleservice = '11') {
  const basics = [147, [[427, [[199, [[129, bcd(IMSI)]]]]], short(44, '2026-10-10T09:00:00Z'), [223, 60]]];
  return {
    item: [9, [basics, [38, [[39, [[36, [[426, [[218, teleservice]]]]], charged('D', 1, charge, tax)]]]]]],
    charge,
    tax,
  };
}

const names = (number, { sender = 'THEM1', recipient = 'USUS1' }) => [
  [196, sender],
  [182, recipient],
  [109, String(number).padStart(5, '0')],
];

export function tapItems(number, events, values = {}) {
  const {
    available = '2026-10-11T01:00:00Z',
    places = 3,
    currency = 'EUR',
    release = 12,
    test,
    rap,
    totals = {},
  } = values;
  const total = (key) => totals[key] ?? events.reduce((sum, event) => sum + event[key], 0);
  const control = [
    ...names(number, values),
    long(227, values.cutOff ?? available),
    long(107, available),
    [201, 3],
    [189, release],
    test && [110, 'T'],
    rap && [181, rap],
  ];
  if (events.length === 0) return [2, control];
  return [
    1,
    [
      [4, control],
      [
        5,
        [
          [
            211,
            [
              [
                216,
                [
                  [212, 1],
                  [217, '01'],
                  [215, '1000000'],
                ],
              ],
            ],
          ],
          [135, 'EUR'],
          currency && [210, currency],
          [
            80,
            [
              [
                106,
                [
                  [105, 1],
                  [159, 2],
                  [104, 100],
                ],
              ],
            ],
          ],
          [244, places],
        ],
      ],
      [
        6,
        [
          [
            234,
            [
              [
                233,
                [
                  [232, 7],
                  [231, '+0200'],
                ],
              ],
            ],
          ],
          [
            188,
            [
              [
                183,
                [
                  [184, 1],
                  [186, 3],
                  [400, '192.0.2.1'],
                ],
              ],
            ],
          ],
        ],
      ],
      [3, events.map(({ item }) => item)],
      [
        15,
        [
          [415, total('charge')],
          [226, total('tax')],
          [225, 0],
          [43, totals.count ?? events.length],
        ],
      ],
    ],
  ];
}

export const tapFile = (number, events, values = {}) => ber(tapItems(number, events, values), values.isIndefinite);

export const errors = (code, ...path) => [
  520,
  [
    [
      521,
      [
        path.length > 0 && [
          549,
          path.map((step, place) => [545, [[546, step[0] ?? step], step[1] && [547, step[1]], [548, place + 1]]]),
        ],
        [519, code],
      ],
    ],
  ],
];

export function rapFile(number, returns, count = returns.length) {
  const control = [
    [196, 'THEM1'],
    [182, 'USUS1'],
    [181, String(number).padStart(5, '0')],
    long(526, '2026-11-02T10:00:00Z'),
    long(525, '2026-11-02T10:00:00Z'),
    [544, 1],
    [543, 5],
  ];
  return ber([
    534,
    [
      [537, control],
      [536, returns],
      [
        541,
        [
          [533, 0],
          [528, count],
        ],
      ],
    ],
  ]);
}

/** A file as nested [tag, value] pairs, with each plain value as its bytes. It takes only definite lengths. */
export function decode(bytes: Buffer) {
  const items = [];
  for (let at = 0; at < bytes.length;) {
    const first = bytes[at++];
    let tag = first & 31;
    if (tag === 31) tag = bytes[at] > 127 ? (bytes[at++] & 127) * 128 + bytes[at++] : bytes[at++];
    let length = bytes[at++];
    if (length > 127) [length, at] = [bytes.readUIntBE(at, length - 128), at + length - 128];
    const body = bytes.subarray(at, (at += length));
    items.push([tag, first & 32 ? decode(body) : body]);
  }
  return items;
}

/** The values of every item with that tag, at any depth. */
export const valuesOf = (items, tag) =>
  items.flatMap(([each, value]) => (each === tag ? [value] : Array.isArray(value) ? valuesOf(value, tag) : []));
export const textsOf = (items, tag) => valuesOf(items, tag).map(String);
export const numbersOf = (items, tag) => valuesOf(items, tag).map((value) => Number(`0x${value.toString('hex')}`));
