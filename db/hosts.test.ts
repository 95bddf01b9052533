import { expect, test } from 'vitest';
import { eachHost, isDatabaseUrl, seekingPrimary } from './hosts';

test('several hosts seek the primary', () => {
  const url = 'postgres://books:a%2Cb@one:5432,two:5433/books?connect_timeout=9';
  expect(seekingPrimary(url)).toBe(`${url}&target_session_attrs=primary`);
  expect(eachHost(seekingPrimary(url)).map(({ href }) => href)).toEqual([
    'postgres://books:a%2Cb@one:5432/books?connect_timeout=9',
    'postgres://books:a%2Cb@two:5433/books?connect_timeout=9',
  ]);
  expect(seekingPrimary('postgres://one/books')).toBe('postgres://one/books');
});

test('each of the hosts must be one', () => {
  const urls = ['postgres://one,two/books', 'postgres://one,two:port/books', 'mysql://one/books'];
  expect(urls.map(isDatabaseUrl)).toEqual([true, false, false]);
});
