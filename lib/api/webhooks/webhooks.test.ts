import { Webhook as Verifier } from 'standardwebhooks';
import { expect, onTestFinished, test } from 'vitest';
import { WEBHOOK_EVENTS } from '@/db/schema/other-systems';
import { createTestDatabase } from '@/db/testing/database';
import { createInstall } from '@/e2e/support/installs';
import { monthFile } from '@/e2e/support/month';
import { importAll } from '@/e2e/support/work-month';
import { releaseAllAnswers } from '@/lib/clearing/send/release-answer';
import { type Context, rolledBack } from '@/lib/core/auth/actor';
import { openDesk } from '@/lib/settlement/testing/finance-desk';
import { closeMonth } from '@/lib/workflows/closing/close-month';
import { EVENTS } from './events';
import { deliveryList, listWebhooks, webhookTodos } from './list-webhooks';
import { addWebhook, renewWebhookSecret, resendWebhooks, testWebhook } from './manage-webhooks';
import { addressFault } from './post-message';
import { sendWebhooks, tendWebhooks } from './send-webhooks';
import { startReceiver } from './testing/receiver';

async function subscribe(admin: Context, events: readonly string[] = WEBHOOK_EVENTS) {
  const receiver = await startReceiver();
  onTestFinished(receiver.close);
  const secret = await addWebhook(admin, { url: receiver.url, events });
  const { id } = (await listWebhooks(admin)).at(-1)!;
  /** Runs the job so many seconds from now. */
  const send = (seconds = 1) => sendWebhooks({ ...admin, now: () => new Date(Date.now() + seconds * 1000) }, { id });
  /** What has arrived since the last look, checked as the specification says and against its schema. */
  async function heard() {
    await send();
    return receiver.messages.splice(0).map(({ headers, body }) => {
      const { type, data } = new Verifier(secret).verify(body, headers);
      return { type, ...EVENTS[type].data.strict().parse(data) };
    });
  }
  return { receiver, secret, id, send, heard, log: async () => (await deliveryList(admin).page({})).rows };
}

async function emptyInstall() {
  const t = await createTestDatabase();
  onTestFinished(t.close);
  return { t, admin: t.ctx() };
}

test('a close, an issue, a dispute and a payment each send one signed message', async () => {
  const desk = await openDesk();
  const { heard } = await subscribe(desk.as('admin'));
  const onlyPaid = await subscribe(desk.as('admin'), ['invoice.paid']);
  await desk.bill({ charges: '100.00', taxes: '20.00' });

  await rolledBack(desk.finance, (tx) => closeMonth(tx, { period: '2026-10' }));
  expect(await heard()).toEqual([]);

  const [invoice] = await desk.close();
  expect(await heard()).toMatchObject([
    { type: 'month.closed', period: '2026-10' },
    { type: 'invoice.issued', number: invoice.number, side: 'sent', total: '120.00' },
  ]);

  await desk.resolve(await desk.dispute(invoice, '10.00'), 'upheld');
  expect(await heard()).toMatchObject([
    { type: 'dispute.turn', turn: expect.any(String), outcome: null },
    { type: 'dispute.turn', turn: null, outcome: 'upheld' },
  ]);

  await desk.bank('70.00', invoice.number!);
  expect(await heard()).toEqual([]);
  await desk.bank('50.00', invoice.number!, { date: '2027-01-04' });
  for (const messages of [await heard(), await onlyPaid.heard()])
    expect(messages).toMatchObject([{ type: 'invoice.paid', id: invoice.id }]);
});

test("a partner's file is announced once, and ours is not", async () => {
  const t = await createInstall();
  onTestFinished(t.close);
  const { heard } = await subscribe(t.ctx(), ['file.received']);
  const name = 'DCC_JPNHIKUSAAUR_000001';
  await importAll(t.ctx(), [monthFile(`round1/${name}`), monthFile(`round1/${name}`)]);
  expect((await releaseAllAnswers(t.ctx())).files).toHaveLength(1);

  expect(await heard()).toMatchObject([{ name, kind: 'X5', partner: 'JPNHIK', period: '2026-10' }]);
});

test('a failure is tried again under the same ID for three days, then waits for an administrator', async () => {
  const { admin } = await emptyInstall();
  const { receiver, id, send, log } = await subscribe(admin);
  receiver.status = 302;
  await testWebhook(admin, id);
  await send();
  await send(2);
  expect(await log()).toMatchObject([{ status: 'waiting', attempts: 1, outcome: 'HTTP 302' }]);

  for (let day = 1; day <= 12; day++) await send(day * 86_500);
  expect(await log()).toMatchObject([{ status: 'failed', attempts: 10 }]);
  expect(await webhookTodos(admin)).toMatchObject([{ title: '1 webhook message could not be delivered' }]);

  receiver.status = 200;
  await resendWebhooks(admin, id);
  await send();
  expect(await log()).toMatchObject([{ status: 'delivered' }]);
  expect(await webhookTodos(admin)).toEqual([]);
  expect([
    receiver.messages.length,
    new Set(receiver.messages.map(({ headers }) => headers['webhook-id'])).size,
  ]).toEqual([11, 1]);

  await tendWebhooks({ ...admin, now: () => new Date(Date.now() + 31 * 86_400_000) });
  expect(await log()).toEqual([]);
});

test('410 switches the webhook off', async () => {
  const { admin } = await emptyInstall();
  const { receiver, id, send } = await subscribe(admin);
  receiver.status = 410;
  await testWebhook(admin, id);
  await send();
  expect(await listWebhooks(admin)).toMatchObject([{ enabled: false, undelivered: 1 }]);
});

test('the old secret signs beside the new one for a day', async () => {
  const { admin } = await emptyInstall();
  const { receiver, secret, id, send } = await subscribe(admin);
  const renewed = await renewWebhookSecret(admin, id);
  for (const seconds of [1, 86_500]) {
    await testWebhook(admin, id);
    await send(seconds);
  }
  const [soon, later] = receiver.messages;
  for (const each of [secret, renewed])
    expect(new Verifier(each).verify(soon.body, soon.headers)).toMatchObject({ type: 'webhook.test' });
  expect(later.headers['webhook-signature'].split(' ')).toHaveLength(1);
});

test('only an administrator sets an address, and it must be that of a web server', async () => {
  const { t, admin } = await emptyInstall();
  const hook = { url: 'https://erp.example/roaming', events: ['month.closed'] };
  for (const role of ['manager', 'finance', 'partner'] as const)
    await expect(addWebhook(t.ctx(role), hook)).rejects.toThrow('Your role does not allow this');
  for (const url of ['erp.example', 'ftp://erp.example', 'https://user:secret@erp.example'])
    await expect(addWebhook(admin, { ...hook, url })).rejects.toHaveProperty('fields.url');
  expect(await listWebhooks(admin)).toEqual([]);
});

test('an address is judged by its range, without connecting', () => {
  for (const address of ['fe80::1', '224.0.0.1', '0.0.0.0'])
    expect(addressFault(address, true)).toContain('not the address of an ordinary server');
  expect(addressFault('100.64.0.1', false)).toContain('https://');
  expect([addressFault('100.64.0.1', true), addressFault('10.0.0.1', false)]).toEqual([undefined, undefined]);
});
