import type { APIRequestContext } from '@playwright/test';
import { ROLES, type Role } from '@/lib/core/auth/actor';
import { DEMO_PARTNER } from '@/lib/demo/cast';
import { callAction, locateAction } from './access/call-action';
import { findRecords, namesRecord, NO_RECORD, urlOf, type Records } from './access/demo-records';
import { admits, labelOf, listEntryPoints, type EntryPoint } from './access/entry-points';
import { giveTokens, type Tokens } from './access/tokens';
import { expect, test } from './support/fixtures';
import { queryPortal, type Portal } from './support/portal';

const ENTRIES = listEntryPoints();
const GUARDED = ENTRIES.filter(({ guard }) => guard !== null);
const PAGES_AND_ROUTES = GUARDED.filter(({ kind }) => kind !== 'action');
const ACTIONS = GUARDED.filter(({ kind }) => kind === 'action');

const PUBLIC = [
  ...['signInByPassword', 'signInByDemo', 'signInByOidc', 'signOutNow', 'setUp', 'choosePassword'].map(
    (name) => `app/(auth)/actions.ts ${name}`,
  ),
  'GET /password/[token]',
  'GET /setup/[token]',
  'GET /sign-in',
  'GET /two-step',
  'GET /api/auth/[...nextauth]',
  'POST /api/auth/[...nextauth]',
  'GET /api/health',
  'GET /api/v1/openapi.json',
];

const REFUSALS: Record<string, string> = {
  'Your role does not allow this.': 'refused',
  'You are signed out. Sign in again in another tab, and then retry here.': 'signed out',
};

async function signIn(request: APIRequestContext, account: Role): Promise<void> {
  const { csrfToken } = await (await request.get('/api/auth/csrf')).json();
  await request.post('/api/auth/callback/demo', { form: { csrfToken, account }, maxRedirects: 0 });
}

/** A page streams, so its refusal may come inside a response that began with 200. */
async function visit(
  request: APIRequestContext,
  entry: EntryPoint,
  url: string,
  tokens?: Tokens,
  body?: object,
): Promise<{ outcome: string; text: string }> {
  const headers = entry.scope && tokens && { authorization: `Bearer ${tokens[entry.scope]}` };
  const data = entry.scope && entry.name !== 'GET' ? body : undefined;
  const response = await request.fetch(url, { method: entry.name, headers, data, maxRedirects: 0 });
  const [status, text] = [response.status(), await response.text()];
  const location = response.headers().location ?? text.match(/NEXT_REDIRECT;\w+;([^;]+)/)?.[1];
  const hidden = status === 404 || text.includes('NEXT_HTTP_ERROR_FALLBACK;404');
  if (status === 401 || location?.startsWith('/sign-in')) return { outcome: 'signed out', text };
  if (status === 403 || location === '/portal') return { outcome: 'refused', text };
  if (hidden) return { outcome: entry.kind === 'page' ? 'refused' : 'not found', text };
  return { outcome: status >= 500 || /\\"digest\\":\\"\d+(@\w+)?\\"/.test(text) ? 'failed' : 'admitted', text };
}

function expected(entry: EntryPoint, role: Role | null): string {
  if (role === null) return 'signed out';
  return admits(entry, role) ? 'admitted' : 'refused';
}

/** Arguments of the right types that name no record, so that an admitted call changes nothing of weight. */
function blankArguments({ parameters }: EntryPoint): unknown[] {
  const blanks: Record<string, unknown> = { FormData: new FormData(), string: 'none', boolean: false };
  return parameters.map(({ type }) => blanks[type] ?? (type.startsWith('number') ? NO_RECORD : {}));
}

/** Arguments that aim a partner's action at these records. A new kind of argument fails the test until it is here. */
function argumentsFor(action: EntryPoint, records: Records): unknown[] {
  const form = new FormData();
  for (const [name, value] of Object.entries({
    text: 'Text',
    note: 'Note',
    reason: 'Reason',
    title: 'Title',
    amount: '1',
    code: 'WRONG_RATE',
    zone: 'GMT',
  }))
    form.set(name, value);
  form.set('selection', '{"all":false,"ids":["1"]}');
  const known: Record<string, unknown> = {
    form,
    seen: { caseId: records.dispute, version: 1, offerId: 1, kind: 'accept' },
    caseId: records.dispute,
    fileId: records.file,
    requestId: records.file,
    invoiceId: records.invoice,
    agreementId: records.agreement,
    dealId: records.deal,
    digest: 'digest',
    'acceptAction seen': { terms: 'digest', preview: 'digest' },
    other: records.laterFile,
    'start ids': [records.upload],
    recordNumbers: [1],
    direction: 'inbound',
    'markRead id': records.notification,
    'revoke id': records.token,
    ...{ id: records.upload, source: 'digest', fingerprint: 'digest', newest: records.file },
    drafts: [{ fileId: records.file, fingerprint: 'digest' }],
    ...{ userId: records.user, active: false },
  };
  return action.parameters.map(({ name }) => {
    const value = known[`${action.name} ${name}`] ?? known[name];
    if (value == null) throw new Error(`No record for the argument "${name}" of ${labelOf(action)}.`);
    return value;
  });
}

async function countChanges(portal: Portal): Promise<object[]> {
  return queryPortal(
    portal,
    `select (select count(*) from audit_log where user_id is not null) as entries, (select count(*) from notification_receipts) as receipts`,
  );
}

test('every page, route and action has a guard, or is known to be public', () => {
  expect(
    ENTRIES.filter(({ guard }) => guard === null)
      .map(labelOf)
      .sort(),
  ).toEqual(PUBLIC.toSorted());
  for (const page of GUARDED.filter(({ kind, path }) => kind === 'page' && path !== '/account')) {
    if (page.path.startsWith('/portal')) expect(page.guard, labelOf(page)).toEqual(['partner']);
    else expect(page.guard, labelOf(page)).not.toContain('partner');
  }
});

// The demo's partner makes the kinds of record that the demo lacks.
test.beforeEach(async ({ context, portal }) => {
  const { file, laterFile, token, comparison } = await findRecords(portal);
  if (token && comparison) return;
  const form = new FormData();
  form.set('name', 'Billing system');
  const named = (label: string): EntryPoint => ACTIONS.find((action) => labelOf(action).endsWith(label))!;
  await signIn(context.request, 'partner');
  expect(await callAction(context.request, named('tokens/actions.ts create'), [form])).toBe('ok');
  expect(await callAction(context.request, named('files/actions.ts compare'), [file, laterFile, form])).toBe('ok');
  expect((await context.request.post('/api/uploads?hold=true&name=notes.txt', { data: 'Notes' })).status()).toBe(202);
  await context.clearCookies();
});

for (const role of [...ROLES, null]) {
  test(`each of them admits or refuses ${role ?? 'a visitor who is signed out'}`, async ({ context, portal }) => {
    const records = await findRecords(portal);
    if (role) await signIn(context.request, role);
    const tokens = role ? await giveTokens(portal, role) : undefined;
    for (const entry of PAGES_AND_ROUTES) {
      const url = urlOf(entry, records);
      if (entry.scope) {
        const withoutToken = await visit(context.request, entry, url);
        expect.soft(withoutToken.outcome, `${labelOf(entry)} without a token`).toBe('signed out');
      }
      const { outcome } = await visit(context.request, entry, url, tokens);
      // The partner must find its own records, or the next test would prove nothing. Staff need only pass the guard.
      const passed = outcome === 'not found' && role !== 'partner' ? 'admitted' : outcome;
      expect.soft(passed, labelOf(entry)).toBe(expected(entry, role));
    }
    expect(ACTIONS.filter((action) => !locateAction(action)).map(labelOf), 'actions that no page uses').toEqual([]);
    for (const action of ACTIONS) {
      // With no argument to leave blank it would do its real work, such as starting transfers to partners.
      if (admits(action, role) && action.parameters.length === 0) continue;
      const answer = await callAction(context.request, action, blankArguments(action));
      expect.soft(REFUSALS[answer] ?? 'admitted', labelOf(action)).toBe(expected(action, role));
    }
  });
}

test("a partner can neither see nor touch another partner's records", async ({ context, portal }) => {
  const records = await findRecords(portal);
  const [{ name }] = await queryPortal<{ name: string }>(
    portal,
    `select name from operators where wri_code = '${DEMO_PARTNER}'`,
  );
  // The demo's partner button now leads to a user of another partner.
  await queryPortal(portal, `update users set demo_key = null where role = 'partner'`);
  await queryPortal(
    portal,
    `insert into users (email, name, role, partner, demo_key, partner_admin, created_at)
     values ('outsider@demo.example', 'Outsider', 'partner', 'BRAMAR', 'partner', true, now())`,
  );
  await signIn(context.request, 'partner');
  const tokens = await giveTokens(portal, 'partner');
  const before = await countChanges(portal);
  // It suits every write of the API, so that none is refused for its form alone.
  const body = {
    text: 'Text',
    title: 'Title',
    reason: 'Reason',
    amount: '1',
    kind: 'concede',
    version: 1,
    fileId: records.file,
    wholeFile: true,
  };
  expect(
    (
      await context.request.post('/api/v1/disputes', { headers: { authorization: `Bearer ${tokens.api}` }, data: body })
    ).status(),
  ).toBe(404);

  for (const entry of PAGES_AND_ROUTES.filter((entry) => admits(entry, 'partner'))) {
    const url = urlOf(entry, records);
    if (namesRecord(entry)) {
      expect
        .soft((await visit(context.request, entry, url, tokens, body)).outcome, labelOf(entry))
        .toMatch(/refused|not found/);
      continue;
    }
    const list = `${url}?format=csv&period=${records.period}`;
    const plain = await visit(context.request, entry, list, tokens);
    expect.soft(plain.text.match(`.{0,60}(${DEMO_PARTNER}|${name})`)?.[0], labelOf(entry)).toBeUndefined();
    // A page repeats what it was asked, so here the code is a leak only inside a file's name or as an export's cell.
    const asked = await visit(context.request, entry, `${list}&partner=${DEMO_PARTNER}&q=${DEMO_PARTNER}`, tokens);
    const leak = `${name}|(_|[A-Z]{6}|,)${DEMO_PARTNER}|\\n${DEMO_PARTNER},`;
    expect.soft(asked.text.match(`.{0,60}(${leak})`)?.[0], labelOf(entry)).toBeUndefined();
  }

  const absent = Object.fromEntries(Object.keys(records).map((key) => [key, NO_RECORD])) as Records;
  const aimed = ACTIONS.filter(
    (entry) => admits(entry, 'partner') && entry.parameters.some(({ type }) => type !== 'FormData'),
  );
  for (const action of aimed) {
    const answer = async (target: Records): Promise<string> =>
      (await callAction(context.request, action, argumentsFor(action, target))).replace(/\d+/g, 'N');
    expect
      .soft(await answer(records), `${labelOf(action)} answers as if there were no such record`)
      .toBe(await answer(absent));
  }
  expect(await countChanges(portal)).toEqual(before);
});

test('pages carry a fresh script policy, and a write from another origin is refused', async ({ context }) => {
  await signIn(context.request, 'manager');
  const [first, second] = [(await context.request.get('/')).headers(), (await context.request.get('/')).headers()];
  expect(first['content-security-policy']).toMatch(
    /default-src 'self'; script-src 'nonce-[^']+' 'strict-dynamic'.*frame-ancestors 'none'/,
  );
  expect(first['content-security-policy']).not.toBe(second['content-security-policy']);
  expect(first).toMatchObject({
    'x-content-type-options': 'nosniff',
    'x-frame-options': 'DENY',
    'referrer-policy': 'same-origin',
  });
  const forged = await context.request.post('/api/disputes/1/attachments', {
    headers: { origin: 'https://other.example' },
  });
  expect(await forged.json()).toEqual({ error: 'This request came from another site.' });
});
