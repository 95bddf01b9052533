import { expect, test } from 'vitest';
import { packRecords, unpackRecords } from './pack-records';
import type { AccountingRecord } from './record';

test('the stored form keeps every attribute in its place', () => {
  const stop: Required<AccountingRecord> = {
    sessionId: 'S',
    multiSessionId: 'M',
    username: 'user@home.example',
    cui: 'cui',
    class: 'class',
    mac: '020000000001',
    nasIdentifier: 'gw',
    nasAddress: '192.0.2.1',
    nspId: 'A1',
    napId: 'B2',
    baseStationId: 'C3',
    ipTechnology: 'PMIP4',
    gmtOffset: 3600,
    status: 'Stop',
    time: 1000,
    duration: 60,
    activeTime: 30,
    upload: 5,
    download: 7,
    terminationCause: 4,
    sessionContinue: true,
    noGigawords: true,
  };
  const stored =
    '[[["S","M","user@home.example","cui","class","020000000001","gw","192.0.2.1","A1","B2","C3","PMIP4",3600],' +
    '[2,1000,60,30,5,7,4,3]]]';
  expect(packRecords([stop])).toBe(stored);
  expect(unpackRecords(stored)).toEqual([stop]);
});
