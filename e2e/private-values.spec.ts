import type { Page } from '@playwright/test';
import { connect } from '@/db/client';
import { systemActor, type Context } from '@/lib/core/auth/actor';
import { overrideVerdicts } from '@/lib/clearing/judge/override-verdicts';
import { addDays, dayOf, periodOf } from '@/lib/core/time/calendar';
import { DEMO_PARTNER } from '@/lib/demo/cast';
import { startMailServer, type Mailbox } from '@/lib/core/notifications/testing/mail-server';
import { findRecords, urlOf } from './access/demo-records';
import { admits, labelOf, listEntryPoints } from './access/entry-points';
import { giveTokens } from './access/tokens';
import { crawl, fetchReply, type Reply } from './privacy/crawl';
import { MARKS, MEMBER, plant, unknownBill, type Planted } from './privacy/plant';
import { expect, signInAs, test as base } from './support/fixtures';
import { queryPortal, type Portal } from './support/portal';

let mailbox: Mailbox;
let planted: Planted;

const test = base.extend<{ ctx: Context }>({
  // eslint-disable-next-line no-empty-pattern
  portalEnv: async ({}, provide) =>
    provide({ LOG_LEVEL: 'error', SMTP_URL: (mailbox ??= await startMailServer()).url }),
  ctx: async ({ portal }, provide) => {
    const { db, close } = connect(portal.databaseUrl, 2);
    await provide({ db, actor: systemActor('Test'), now: () => new Date() });
    await close();
  },
});
test.describe.configure({ mode: 'serial' });
test.afterAll(() => mailbox.close());

const PARTNERS_ENTRIES = listEntryPoints().filter((entry) => entry.kind !== 'action' && admits(entry, 'partner'));

const column = async (portal: Portal, query: string): Promise<string[]> =>
  (await queryPortal(portal, query)).map((row) => String(Object.values(row)[0]));

async function jobsDone(portal: Portal): Promise<void> {
  const due = `select count(*) from graphile_worker.jobs where task_identifier in ('answer-settled', 'mail-notification', 'import-uploads', 'import-upload')`;
  await expect.poll(() => column(portal, due), { timeout: 90_000 }).toEqual(['0']);
}

async function expectNothingPrivate(portal: Portal, partner: string, replies: Pick<Reply, 'url' | 'text'>[]) {
  const others = await column(
    portal,
    `select concat_ws('|', wri_code, name, (select string_agg(realm, '|') from operator_realms r where r.wri_code = o.wri_code))
     from operators o where role = 'partner' and wri_code <> '${partner}'`,
  );
  const patterns = [...Object.values(MARKS).map(({ source }) => source), ...others].join('|');
  const leaks = replies.flatMap(({ url, text }) => {
    const at = text.search(new RegExp(patterns));
    return at < 0 ? [] : [`${url}: ${text.slice(Math.max(0, at - 60), at + 60)}`];
  });
  expect(leaks).toEqual([]);
}

/** Staff's own addresses for what was planted, which must give a partner nothing. */
const staffRoutes = () => planted.staffUrls.filter((url) => url.startsWith('/api/'));

test('staff find every marked value, so the search can see them', async ({ page, portal, ctx }) => {
  planted = await plant(ctx);
  await signInAs(page, 'admin');
  let text = '';
  for (const url of planted.staffUrls) text += (await fetchReply(page.request, url)).text;
  expect(planted.texts.filter((mark) => !text.includes(mark))).toEqual([]);
  expect(Object.keys(MARKS).filter((name) => !MARKS[name].test(text))).toEqual([]);
  await jobsDone(portal);
});

test('no page, payload, download, reply or mail of a partner holds one', async ({ page, portal, ctx }) => {
  await signInAs(page, 'partner');
  const { api } = await giveTokens(portal, 'partner');
  const headers = { authorization: `Bearer ${api}` };
  const post = async (path: string, revision: number) => {
    const { name, bytes } = await unknownBill(ctx, revision);
    return fetchReply(page.request, `${path}?name=${name}`, { method: 'POST', headers, data: bytes });
  };
  const posted = [await post('/api/v1/files', 1), await post('/api/uploads/check', 2), await post('/api/uploads', 2)];
  const day = addDays(dayOf(ctx.now()), -1);
  const data = `Multi-Session ID,User name,End,Duration,Upload,Download\nT1,a@meridian.example,${day}T01:00:00Z,60,1,2\n`;
  for (const purpose of [`bill&partner=${DEMO_PARTNER}&date=${day}&review=true`, `records&period=${periodOf(day)}`])
    for (const path of ['/api/uploads/check', '/api/uploads'])
      posted.push(await fetchReply(page.request, `${path}?name=a.csv&as=${purpose}`, { method: 'POST', data }));
  const { dispute } = await findRecords(portal);
  async function write(path: string, data: object) {
    const url = `/api/v1${path}`;
    const response = await page.request.post(url, { headers, data });
    posted.push({ url, status: response.status(), type: 'application/json', text: await response.text() });
    return response.json();
  }
  const complaint = { title: 'Too much', reason: 'See ours.', inAddition: true };
  const latest = (query: string) => column(portal, `${query} and partner = '${DEMO_PARTNER}' order by id desc limit 1`);
  const [fileId] = await latest(
    `select id from clearing_files where flow = 'sent' and answer_state = 'answered' and sessions > 0 and rejected_sessions = 0 and not is_test`,
  );
  const [invoiceId] = await latest(
    `select id from invoices where direction = 'inbound' and status = 'issued' and kind = 'invoice'`,
  );
  const opened = await write('/disputes', { ...complaint, fileId: Number(fileId), recordNumbers: [1] });
  await write(`/disputes/${opened.id}/moves`, { kind: 'concede', version: opened.version });
  await write(`/invoices/${invoiceId}/disputes`, { ...complaint, amount: '1' });
  for (const id of await column(portal, `select id from dispute_cases where file_id = ${planted.answered.id}`))
    await write(`/disputes/${id}/comments`, { text: 'Any news?' });
  const multipart = {
    text: 'Our log',
    attachment: { name: 'log.txt', mimeType: 'text/plain', buffer: Buffer.from('Log') },
  };
  posted.push(await fetchReply(page.request, `/api/disputes/${dispute}/attachments`, { method: 'POST', multipart }));
  await jobsDone(portal);
  const own = `partner = '${DEMO_PARTNER}'`;
  const [draft] = await column(
    portal,
    `select id from clearing_files where ${own} and answer_state = 'draft' and revision = 2`,
  );
  await overrideVerdicts(ctx, { fileId: Number(draft), verdict: 'reject', code: 'WRONG_TAX', reason: 'PRIVATE-draft' });

  await page.goto(`/portal/files/${planted.answered.id}`);
  await page.getByRole('button', { name: 'Compare with rejects' }).click();
  await page.waitForURL(/compare\?id=/);
  const records = await findRecords(portal);
  const [session] = await column(portal, `select multi_session_id from billed_sessions where file_id = ${draft}`);
  const each = async (query: string, paths: (id: string) => string[]) => (await column(portal, query)).flatMap(paths);
  const starts = [
    ...PARTNERS_ENTRIES.filter(({ name }) => name === 'GET').map((entry) => urlOf(entry, records)),
    ...[planted.answered.id, planted.gap, draft].flatMap((id) => [
      ...['', '?tab=sessions', '?tab=under', '?session=1', `?session=${planted.answered.records[1]}`].map(
        (query) => `/portal/files/${id}${query}`,
      ),
      ...['csv', 'xlsx'].map((format) => `/api/files/${id}/table?format=${format}`),
      ...['csv', 'xlsx', 'csv&tab=sessions', 'csv&tab=under'].map((query) => `/api/files/${id}/export?format=${query}`),
    ]),
    ...(await each(`select id from clearing_files where answers_file_id = ${planted.answered.id}`, (id) => [
      `/api/files/${id}`,
      `/api/files/${id}/table?format=csv`,
    ])),
    ...(await each(`select id from dispute_cases where file_id in (${planted.answered.id}, ${planted.gap})`, (id) => [
      `/portal/disputes/${id}`,
      `/api/disputes/${id}/export?format=csv`,
    ])),
    ...(await each(`select id from invoices where ${own}`, (id) => [
      `/portal/invoices/${id}`,
      `/api/invoices/${id}?format=pdf`,
    ])),
    ...['/portal/files/search?', '/api/sessions/export?format=csv&', '/api/search?in=sessions&'].map(
      (path) => `${path}q=${session}`,
    ),
    ...['DCC', 'INV', 'a'].map((text) => `/api/search?q=${text}`),
    `/api/files/month?flow=sent&format=csv&period=${periodOf(day)}`,
    ...staffRoutes(),
  ];
  const replies = [...posted, ...(await crawl(page.request, starts, api))];
  const unvisited = PARTNERS_ENTRIES.filter(({ path, name }) => {
    const pattern = new RegExp(`^${path.replace(/\[\w+\]/g, '[^/]+')}(\\?|$)`);
    return !(name === 'POST' ? posted : replies).some(({ url, status }) => status < 300 && pattern.test(url));
  });
  expect(unvisited.map(labelOf), 'pages and routes that gave no answer to search').toEqual([]);

  const [address] = await column(portal, `select email from users where ${own}`);
  const mails = mailbox.mails.filter(({ to }) => to === address);
  expect(mails.map(({ content }) => content).join()).toContain('On second thoughts');
  const unfolded = mails.map(({ content }) => ({ url: 'A mail', text: content.replaceAll('=\r\n', '') }));
  await expectNothingPrivate(portal, DEMO_PARTNER, [...replies, ...unfolded]);
});

// A sum that follows a draft holds no marked value, so figures are compared instead.
test('nothing that the partner sees moves with a draft verdict', async ({ page, portal, ctx }) => {
  const [{ id, period, day }] = await queryPortal<{ id: number; period: string; day: string }>(
    portal,
    `select id, period, day::text from clearing_files where partner = '${DEMO_PARTNER}' and answer_state = 'draft' and revision = 2`,
  );
  const headers = { authorization: `Bearer ${(await giveTokens(portal, 'partner')).api}` };
  const netting = `netting?period=${period}&partner=${DEMO_PARTNER}`;
  const shown = async (viewer: Page, url: string) => {
    await viewer.goto(url);
    await expect(viewer.getByRole('heading', { level: 1, includeHidden: true })).toBeVisible();
    if (url.includes('day=')) return viewer.getByRole('table', { name: 'Files of the day' }).textContent();
    // Charts are drawn late, from the figures that the tables hold too.
    return viewer.locator('main :is(table, a, dl)').allTextContents();
  };
  const look = async () => {
    await signInAs(page, 'manager');
    const staff = await shown(page, `/${netting}`);
    await signInAs(page, 'partner');
    const partner: unknown[] = [];
    for (const url of [netting, `${netting}&day=${day}`, 'files', `files/${id}`, 'disputes']) {
      partner.push(await shown(page, `/portal/${url}`));
    }
    for (const url of [`v1/position?period=${period}`, `v1/files?after=${id - 1}`, 'files/export?format=csv']) {
      partner.push(await (await page.request.get(`/api/${url}`, { headers })).text());
    }
    return { staff, partner };
  };
  const rejecting = await look();
  await overrideVerdicts(ctx, { fileId: id, verdict: 'accept', reason: 'PRIVATE-draft' });
  const accepting = await look();
  expect(accepting.staff).not.toEqual(rejecting.staff);
  expect(accepting.partner).toEqual(rejecting.partner);
});

test('a member of a multilateral agreement finds nothing of the others', async ({ page, portal }) => {
  await queryPortal(portal, `update users set partner = '${MEMBER}' where role = 'partner'`);
  await signInAs(page, 'partner');
  const { api } = await giveTokens(portal, 'partner');
  const replies = await crawl(page.request, ['/portal', '/portal/notifications', ...staffRoutes()], api);
  expect(replies.filter(({ type, text }) => type.includes('pdf') && text.includes('Laine'))).not.toEqual([]);
  await expectNothingPrivate(portal, MEMBER, replies);
});
