import js from '@eslint/js';
import hooks from 'eslint-plugin-react-hooks';
import ts from 'typescript-eslint';

const SHARED = 'errors lists money time files auth audit jobs notifications'.split(' ');
const FLOW =
  'partners agreements rates accounting rating clearing workbench disputes settlement invoices payments amendments oversight'.split(
    ' ',
  );
const WAYS_IN = 'imports transport radius schedule alerts operations home backup verify archive cli demo'.split(' ');
const TESTS = ['**/*.test.{ts,tsx}', '**/*.spec.ts', '**/testing/**'];

/** Keeps these areas from importing the later ones, or anything of the web's. */
function importOrder(areas, later) {
  const patterns = [{ regex: '^@/(app|components)/', message: 'lib/ does not depend on the web.' }];
  if (later.length > 0) {
    const regex = `^(@/lib/|(\\.\\./)+)(${later.join('|')})/`;
    patterns.push({ regex, message: 'An area imports only from shared areas and from those before it.' });
  }
  return {
    files: areas.map((area) => `lib/${area}/**`),
    ignores: TESTS,
    rules: { 'no-restricted-imports': ['error', { patterns }] },
  };
}

export default [
  { ignores: ['.next', '.build', '.roamledger*', 'next-env.d.ts', 'test-results', 'playwright-report'] },
  js.configs.recommended,
  ...ts.configs.recommended,
  {
    rules: {
      'no-undef': 'off',
      eqeqeq: ['error', 'smart'],
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
    },
  },
  {
    files: ['**/*.tsx'],
    plugins: { 'react-hooks': hooks },
    rules: { 'react-hooks/rules-of-hooks': 'error', 'react-hooks/exhaustive-deps': 'error' },
  },
  importOrder(SHARED, [...FLOW, ...WAYS_IN]),
  ...FLOW.map((area, index) => importOrder([area], [...FLOW.slice(index + 1), ...WAYS_IN])),
  importOrder(WAYS_IN, []),
];
