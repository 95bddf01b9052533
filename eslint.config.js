import js from '@eslint/js';
import hooks from 'eslint-plugin-react-hooks';
import ts from 'typescript-eslint';
import layout from './.ci/lint/layout.js';

/** The layers of lib/, from the bottom up. */
const LAYERS = [
  'core',
  'contracts',
  'usage',
  'clearing',
  'settlement',
  'workflows',
  'operations',
  'api',
  'demo',
  'cli',
];
const TESTS = ['**/*.test.{ts,tsx}', '**/*.spec.ts', '**/testing/**'];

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
  {
    files: ['{app,components,db,lib}/**/*.{js,ts,tsx}'],
    ignores: TESTS,
    plugins: { layout },
    rules: {
      'layout/one-way': ['error', ['db', ...LAYERS.map((layer) => `lib/${layer}`), ['components', 'app']]],
      'layout/no-circles': 'error',
      'layout/folder-size': ['error', 22],
      'layout/fences': [
        'error',
        {
          around: 'app/(staff)',
          openTo: [],
          advice: 'What staff and partners share belongs in app/_shared or components.',
        },
        ...['wri', 'tap'].map((format) => ({
          around: `lib/clearing/formats/${format}`,
          // The demo plays the partners too, who write their own files.
          openTo: ['lib/clearing/formats/index.ts', 'lib/demo'],
          advice: 'Ask lib/clearing/formats for the format of a file.',
        })),
        ...['column-types', 'copied-rows', 'copy-rows', 'row-digest', 'spooled-rows'].map((file) => ({
          around: `db/bulk/${file}.ts`,
          openTo: ['db/bulk'],
          advice: 'Read rows through db/bulk/read-rows, and write them through db/bulk/write-rows.',
        })),
        {
          around: 'db/bulk/byte-writer.ts',
          openTo: ['db/bulk', 'lib/clearing/formats'],
          advice: "Only COPY and a format's writer deal in bytes.",
        },
      ],
    },
  },
  {
    files: ['{app,components,db,lib}/**/*.{ts,tsx}'],
    ignores: [...TESTS, 'lib/clearing/formats/wri/**'],
    rules: { 'layout/roles-not-kinds': ['error', ['X5', 'X5R', 'X4', 'X4R', 'Ack']] },
  },
  {
    files: ['{app,components,lib}/**/*.{js,ts,tsx}'],
    ignores: TESTS,
    rules: {
      'no-restricted-syntax': [
        'error',
        ...[
          'MemberExpression[property.name="unsafe"]',
          'MemberExpression[object.name="sql"][property.name="raw"]',
          'Identifier[name=/^(rawSql|inlineParams)$/]',
          'ImportDeclaration[source.value=/bulk.statement$/] > ImportSpecifier[imported.name="textOf"]',
          'CallExpression[callee.property.name="execute"] > :matches(Literal, TemplateLiteral, BinaryExpression)',
        ].map((selector) => ({ selector, message: 'SQL as plain text belongs in db/. Use an sql`` template.' })),
      ],
    },
  },
];
