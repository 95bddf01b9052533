import { randomBytes } from 'node:crypto';
import { mkdirSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buffer, json } from 'node:stream/consumers';
import postgres from 'postgres';
import type { Role } from '@/lib/core/auth/actor';
import { callAction } from './access/call-action';
import { findRecords, urlOf } from './access/demo-records';
import { admits, labelOf, listEntryPoints, type EntryPoint } from './access/entry-points';
import { ask, FEW_ODD_VALUES, ODD_VALUES, tryOddValues, type Answer } from './access/odd-parameters';
import { parameterNamesOf } from './access/parameter-names';
import { giveTokens } from './access/tokens';
import { expect, signInAs, test } from './support/fixtures';
import { queryPortal, type Portal } from './support/portal';
import { demoCookie, stallDownload, stallUpload } from './support/transfers';

const ENTRIES = listEntryPoints();
const TMPDIR = join(tmpdir(), `roamledger-limits-${process.pid}`);
const RATES = 'date,base,quote,rate\n2020-03-04,XDR,USD,1.35\n';

test.use({
  portalEnv: {
    TMPDIR,
    LOG_LEVEL: 'fatal',
    ROAMLEDGER_STALL_SECONDS: '6',
    ROAMLEDGER_PARTNER_UPLOADS_PER_HOUR: '100000',
  },
});
test.beforeAll(() => void mkdirSync(TMPDIR, { recursive: true }));
test.afterAll(() => rmSync(TMPDIR, { recursive: true, force: true }));

const actionNamed = (label: string): EntryPoint => ENTRIES.find((entry) => labelOf(entry).endsWith(label))!;

async function credentialsOf(portal: Portal, role: Role): Promise<{ cookie: string; authorization: string }> {
  return {
    cookie: await demoCookie(portal.url, role),
    authorization: `Bearer ${(await giveTokens(portal, role)).api}`,
  };
}

/** With no second billing of a session, which cannot be accepted. */
async function draftBill(portal: Portal): Promise<number> {
  const query = `select id from clearing_files f where answer_state = 'draft' and kind = 'X5'
    and not exists (select from differences where file_id = f.id and code like 'DUPLICATE%') order by rejected_sessions desc`;
  return (await queryPortal<{ id: number }>(portal, query))[0].id;
}

test('an amount filter is understood or refused, in the list, its export and its bulk action', async ({
  page,
  portal,
}) => {
  const id = await draftBill(portal);
  await signInAs(page, 'manager');
  await page.goto(`/files/${id}`, { waitUntil: 'networkidle' });
  const rows = page.getByRole('table', { name: 'Differences' }).getByRole('checkbox', { name: /Select row/ });
  const [{ all, few, most }] = await queryPortal<{ all: number; few: number; most: string }>(
    portal,
    `with billed as (select charge + tax as amount from differences where file_id = ${id} and code <> 'UNDER_BILLED'),
      middle as (select round(percentile_disc(0.5) within group (order by amount), 2) as most from billed)
    select count(*)::int as all, count(*) filter (where amount <= most)::int as few, most::text from billed, middle group by most`,
  );
  expect(few).toBeLessThan(all);
  await rows.first().check();
  await page.getByRole('group', { name: 'Bulk actions' }).getByRole('button', { name: 'Accept' }).click();
  const seen = await page.getByRole('dialog').locator('[name=seen]').inputValue();
  await page.keyboard.press('Escape');

  const filter = page.getByLabel('Billed at most');
  const exportLink = page.getByRole('link', { name: 'Export CSV' });
  await filter.fill(most.replace('.', ','));
  await expect(rows).toHaveCount(few);
  const csv = await (await page.request.get((await exportLink.getAttribute('href'))!)).text();
  expect(csv.trim().split('\n')).toHaveLength(few + 1);

  await filter.fill('1,234');
  await expect(filter).toHaveAccessibleDescription(
    'Billed at most: “1,234” can mean 1234 or 1.234. Write one of these.',
  );
  await expect(rows).toHaveCount(0);
  await expect(exportLink).toHaveCount(0);

  // The demo's bills fit one page, where the table does not offer "all that match".
  const acceptAll = (max: string): Promise<string> => {
    const form = new FormData();
    form.set('reason', 'Small');
    form.set('seen', seen);
    form.set('selection', JSON.stringify({ all: true, ids: ['1'], params: { max } }));
    return callAction(page.request, actionNamed('files/actions.ts judge'), [id, 'accept', null, form]);
  };
  const byHand = () => queryPortal(portal, `select from differences where file_id = ${id} and manual`);
  expect(await acceptAll('1,234')).toContain('can mean 1234 or 1.234');
  expect(await byHand()).toHaveLength(0);
  expect(await acceptAll(most.replace('.', ','))).toBe('ok');
  expect(await byHand()).toHaveLength(few);

  await page.getByRole('button', { name: 'Remove it' }).click();
  await expect(filter).toHaveValue('');
  await expect(rows).toHaveCount(all);
});

test('so are the dates, choices and numbers of the other lists', async ({ page, portal, expectedInConsole }) => {
  expectedInConsole.push(/does not conform to the required format/);
  const { dispute } = await findRecords(portal);
  const file = await draftBill(portal);
  await signInAs(page, 'admin');
  for (const [list, exported, query] of [
    ['/files', '/api/files/export', 'state=drafts'],
    [`/files/${file}`, `/api/files/${file}/export`, 'outcome=Rejected'],
    ['/sessions', '/api/sessions/export', 'q=a&in=both'],
    ['/calendar', '/api/calendar/export', 'period=2026-13'],
    ['/disputes', '/api/disputes/export', 'file=12a'],
    [`/disputes/${dispute}`, `/api/disputes/${dispute}/export`, `q=${'x'.repeat(301)}`],
    ['/invoices', '/api/invoices/export', 'side=both'],
    ['/netting', '/api/netting/export', 'months=99'],
    ['/payments', '/api/payments/export/entries', 'view=new'],
    ['/payments/journal', '/api/payments/export/journal', 'from=2026-03-01&to=2026-02-01'],
    ['/rates', '/api/rates/export', 'from=31.12.2026'],
    ['/audit', '/api/audit/export', 'to=2026-02-30'],
    ['/suspense', '/api/suspense/export', 'view=rates'],
    ['/alerts/report', '/api/high-usage', 'day=today'],
    ['/barred', '/api/barred/export', 'q=%00'],
  ]) {
    const response = await page.request.get(`${exported}?${query}`);
    expect.soft(response.status(), exported).toBe(422);
    const [, cause] = /^{"error":"\w+: (.*)"}$/.exec(await response.text()) ?? [];
    await page.goto(`${list}?${query}`);
    await expect.soft(page.getByRole('main').getByRole('alert'), list).toContainText(cause);
  }

  // The browser hands on a date that does not exist as a blank.
  await page.goto('/audit', { waitUntil: 'networkidle' });
  await page.getByLabel('From').pressSequentially('02302026');
  await page.getByRole('searchbox').focus();
  await expect(page.getByLabel('From')).toHaveAccessibleDescription('From: Give a whole date that exists.');
  await page.getByRole('button', { name: 'Remove it' }).click();
  await expect(page.getByRole('link', { name: 'Export CSV' })).toBeVisible();
});

test('a zipped table is read by the worker and by the portal', async ({ page }) => {
  await signInAs(page, 'finance');
  await page.goto('/upload', { waitUntil: 'networkidle' });
  const send = () =>
    page.getByLabel('Files to upload').setInputFiles('lib/workflows/importing/testing/zipped-statement.csv.zip');
  await send();
  await page.getByRole('button', { name: 'Import as shown' }).click();
  await expect(page.getByRole('listitem', { name: 'zipped-statement.csv.zip' })).toContainText('Taken');
  await page.getByLabel('Check only').check();
  await send();
  await expect(page.getByRole('list', { name: 'Files being sent or checked' })).toContainText('Nothing new');
});

test('without a temporary folder an upload is told why, and can be sent again', async ({ portal }) => {
  const headers = await credentialsOf(portal, 'admin');
  const send = (path: string) =>
    ask(`${portal.url}${path}?name=rates.csv`, { method: 'POST', headers, body: RATES + '\n'.repeat(8 << 20) });
  const paths = [
    '/api/v1/files',
    '/api/uploads',
    '/api/uploads/check',
    `/api/files/${await draftBill(portal)}/compare`,
  ];
  rmSync(TMPDIR, { recursive: true });
  for (const path of paths)
    expect.soft(await send(path), path).toEqual({ status: 507, text: expect.stringContaining('temporary folder') });
  mkdirSync(TMPDIR);
  const again = await ask(`${portal.url}${paths[0]}?name=rates.csv`, { method: 'POST', headers, body: RATES });
  expect(JSON.parse(again.text).status).toBe('taken');
});

test('twelve uploads that wait for the database take two connections, and pages go on', async ({ portal }) => {
  const senders = [];
  for (const role of ['admin', 'manager', 'finance', 'partner'] as const)
    senders.push(await credentialsOf(portal, role));
  const sql = postgres(portal.databaseUrl, { max: 1 });
  const blocked = async () =>
    (
      await sql`select from pg_locks where not granted and relation = 'imports'::regclass and database = (select oid from pg_database where datname = current_database())`
    ).length;
  await sql`begin`;
  await sql`lock table imports in exclusive mode`;
  const uploads = [...senders, ...senders, ...senders].map((headers) =>
    ask(`${portal.url}/api/v1/files?name=rates.csv`, { method: 'POST', headers, body: RATES }),
  );
  try {
    await expect.poll(() => readdirSync(TMPDIR).length).toBe(12);
    await expect.poll(blocked).toBe(2);
    expect((await ask(`${portal.url}/files`, { headers: senders[0] })).status).toBe(200);
    expect(await blocked()).toBe(2);
  } finally {
    await sql.end();
  }
  const outcomes = (await Promise.all(uploads)).map(({ text }) => JSON.parse(text).status);
  expect(outcomes.sort()).toEqual([...Array(3).fill('refused'), ...Array(9).fill('repeat')]);
  expect(readdirSync(TMPDIR)).toEqual([]);
});

test("a partner's stalled transfers take only its share, and not for ever", async ({ portal }) => {
  const [partner, staff] = [await credentialsOf(portal, 'partner'), await credentialsOf(portal, 'manager')];
  const attachments = `${portal.url}/api/disputes/${(await findRecords(portal)).dispute}/attachments`;
  // More than the sockets between the two sides can hold.
  const content = randomBytes(19 << 20);
  const body = new FormData();
  body.set('attachment', new File([content], 'large.bin'));
  expect((await fetch(attachments, { method: 'POST', headers: partner, body })).status).toBe(204);
  const [{ id }] = await queryPortal<{ id: number }>(portal, 'select max(id) as id from dispute_events');
  const isWhole = async (headers: HeadersInit) =>
    content.equals(Buffer.from(await (await fetch(`${attachments}/${id}`, { headers })).arrayBuffer()));

  const uploading = ['/api/v1/files', '/api/v1/files', '/api/uploads', '/api/uploads/check'].map((path) =>
    stallUpload(`${portal.url}${path}?name=a`, partner),
  );
  const downloads = await Promise.all([1, 2, 3, 4].map(() => stallDownload(`${attachments}/${id}`, partner)));
  expect(await isWhole(staff)).toBe(true);
  const uploads = await Promise.all(uploading);
  const statusesOf = (responses: typeof uploads) => responses.map(({ statusCode }) => statusCode).sort();
  expect([statusesOf(downloads), statusesOf(uploads)]).toEqual([
    [200, 200, 200, 429],
    [422, 422, 422, 429],
  ]);
  for (const response of [...uploads, ...downloads].filter(({ statusCode }) => statusCode !== 200)) {
    const isBusy = response.statusCode === 429;
    expect(response.headers['retry-after']).toBe(isBusy ? '10' : undefined);
    expect(await json(response)).toEqual({ error: expect.stringContaining(isBusy ? 'Too many' : 'stalled') });
  }

  await expect.poll(() => isWhole(partner)).toBe(true);
  expect(readdirSync(TMPDIR)).toEqual([]);
  const fates = await Promise.allSettled(downloads.filter(({ statusCode }) => statusCode === 200).map(buffer));
  expect(fates.map(({ status }) => status)).toContain('rejected');
});

test('a second large form of one sender waits, and then gets 429', async ({ portal }) => {
  const headers = {
    cookie: await demoCookie(portal.url, 'manager'),
    'content-type': 'multipart/form-data; boundary=a',
  };
  const answer = await Promise.any([1, 2].map(() => stallUpload(`${portal.url}/agreements`, headers)));
  expect(answer.statusCode).toBe(429);
  answer.destroy();
});

/** Views that read parameters of their own, and that no tab of the page leads to. */
const FURTHER_VIEWS: [RegExp, string[]][] = [
  [
    /(sessions|search)(\/export)?$/,
    ['q=cui-mer-9001&in=records', 'q=cui-mer-9001&in=files', 'q=cui-mer-9001&in=sessions'],
  ],
  [/api\/files\/.*\/export$/, ['tab=sessions', 'tab=unbilled', 'tab=yours']],
  [/^\/api\/auth\//, ['callbackUrl=/&error=a']],
  [/^\/close$/, ['tab=figures']],
  [/^\/netting$/, ['partner=JPNSOR']],
  [/^\/api\/(uploads(\/check)?|v1\/files)$/, ['name=a']],
];

for (const role of ['admin', 'partner', null] as const) {
  test(`no parameter or path segment fails a page or route for ${role ?? 'a visitor'}`, async ({ page, portal }) => {
    test.slow();
    if (role && !(await findRecords(portal)).comparison) {
      const { file, laterFile } = await findRecords(portal);
      await signInAs(page, 'partner');
      await callAction(page.request, actionNamed('files/actions.ts compare'), [file, laterFile, new FormData()]);
    }
    const records = await findRecords(portal);
    if (role === 'admin') records.file = await draftBill(portal);
    const cookie = role ? await demoCookie(portal.url, role) : '';
    const tokens = role && (await giveTokens(portal, role));

    const failures: string[] = [];

    async function tryEntry(entry: EntryPoint): Promise<void> {
      const isCostly = role === 'admin' || (role === 'partner' && entry.kind === 'page');
      const values = isCostly && !process.env.ALL_ODD_VALUES ? FEW_ODD_VALUES : ODD_VALUES;
      const headers = { cookie, authorization: `Bearer ${tokens?.[entry.scope ?? 'api']}` };
      // The views of one page lead to many of the same addresses.
      const answers = new Map<string, Answer>();
      async function send(url: string): Promise<Answer> {
        const address = url.replace(/\?&?$/, '').replace('?&', '?');
        if (!answers.has(address))
          answers.set(address, await ask(portal.url + address, { method: entry.name, headers }));
        return answers.get(address)!;
      }
      const filled = entry.guard ? urlOf(entry, records) : entry.path.replace('[...nextauth]', 'signin');
      const [path, query = ''] = filled.split('?');
      const tabs = (await send(filled)).text.match(/(?<=href="\?)tab=[\w-]+(?=")/g) ?? [];
      const further = FURTHER_VIEWS.flatMap(([pattern, views]) => (pattern.test(path) ? views : []));
      for (const view of new Set([query, ...tabs.slice(1), ...further])) {
        const names = parameterNamesOf(entry.file);
        const forView = values === FEW_ODD_VALUES && view !== query ? values.slice(0, 2) : values;
        const failed = await tryOddValues((odd) => send(`${path}?${odd}`), new URLSearchParams(view), names, forView);
        failures.push(...failed.map((odd) => `${entry.name} ${path}?${odd}`));
      }
      for (const [place, segment] of entry.path.split('/').entries()) {
        for (const value of segment.startsWith('[') ? values : []) {
          const url = path.split('/').with(place, value).join('/');
          if ((await send(url)).status >= 500) failures.push(`${entry.name} ${url}`);
        }
      }
    }

    const entries = ENTRIES.filter((entry) => entry.kind !== 'action' && (role ? admits(entry, role) : !entry.guard));
    const queue = entries.values();
    await Promise.all(
      [1, 2].map(async () => {
        for (const entry of queue) await tryEntry(entry);
      }),
    );
    expect(failures).toEqual([]);
  });
}

test('the names of parameters are found however the source reads them', () => {
  expect(parameterNamesOf('app/(staff)/files/[id]/page.tsx')).toEqual(
    expect.arrayContaining(['min', 'session', 'cursor', 'own']),
  );
  expect(parameterNamesOf('app/(staff)/audit/page.tsx')).toEqual(
    expect.arrayContaining(['area', 'from', 'sort', 'page']),
  );
  expect(parameterNamesOf('app/(staff)/connections/page.tsx')).toEqual(
    expect.arrayContaining(['peer', 'servers.page']),
  );
  expect(parameterNamesOf('app/api/uploads/route.ts')).toEqual(expect.arrayContaining(['name', 'hold', 'zone']));
  expect(parameterNamesOf('app/api/v1/files/route.ts')).toContain('after');
});
