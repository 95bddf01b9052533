import { expect, test } from 'vitest';
import { download } from './download';
import { formValues, readSelection } from './form-values';
import { localPath } from './local-path';

function formOf(...entries: [string, string][]): FormData {
  const form = new FormData();
  for (const [name, value] of entries) form.append(name, value);
  return form;
}

test('a form becomes nested input, and only a password keeps its spaces', () => {
  const form = formOf(
    ['name', ' A '],
    ['note', ''],
    ['password', ' p '],
    ['taxes.10.rate', '2'],
    ['taxes.2.rate', '1'],
    ['roles[]', 'admin'],
    ['$checkbox', 'on'],
    ['on', 'on'],
    ['$checkbox', 'off'],
    ['$checkbox', 'none[]'],
  );
  expect(formValues(form)).toEqual({
    name: 'A',
    password: ' p ',
    taxes: [{ rate: '1' }, { rate: '2' }],
    roles: ['admin'],
    on: true,
    off: false,
    none: [],
  });
});

test("a field's name cannot reach a prototype", () => {
  formValues(formOf(['__proto__.role', 'admin'], ['constructor.prototype.role', 'admin']));
  expect({}).not.toHaveProperty('role');
});

test('a bulk action needs a selection', () => {
  expect(readSelection(formOf(['selection', '{"all":false,"ids":["3"]}']))).toEqual({ all: false, ids: ['3'] });
  for (const text of ['', '{', '{"all":false,"ids":[]}'])
    expect(() => readSelection(formOf(['selection', text]))).toThrow('Select some rows');
});

test('sign-in leads on only to a path of this site', () => {
  expect(localPath('/files?partner=DEUNOR')).toBe('/files?partner=DEUNOR');
  for (const path of [
    'https://other.example',
    '//other.example',
    '/\\other.example',
    '/.//other.example',
    '/\t/other.example',
    null,
  ])
    expect(localPath(path)).toBe('/');
});

test('a download is an attachment whatever its name', async () => {
  const response = download({ name: 'é"\r\n.html', body: '<script>' });
  expect(response.headers.get('content-disposition')).toBe(
    `attachment; filename="____.html"; filename*=UTF-8''%c3%a9%22%0d%0a%2e%68%74%6d%6c`,
  );
  expect(await response.text()).toBe('<script>');
});
