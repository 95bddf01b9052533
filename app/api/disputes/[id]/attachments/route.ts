import { openAsBlob } from 'node:fs';
import { bodyOf } from '@/app/_lib/request-body';
import { withRoute } from '@/app/_lib/with-route';
import { ROLES } from '@/lib/core/auth/actor';
import { addComment } from '@/lib/clearing/disputes/add-comment';
import { findCase } from '@/lib/clearing/disputes/cases/refresh-case';
import { MAX_ATTACHMENT_BYTES } from '@/lib/clearing/disputes/cases/wording';
import { Refusal } from '@/lib/core/errors/refusal';
import { withReceived } from '@/lib/core/io/transfers/with-received';

const ROOM_FOR_TEXT = 100_000;

export const POST = withRoute<{ id: string }>(ROLES, async (ctx, request, { id }) => {
  const { id: caseId } = await findCase(ctx, Number(id));
  // The form is read whole, so its length must be known first.
  const length = Number(request.headers.get('content-length') ?? Infinity);
  if (!(length <= MAX_ATTACHMENT_BYTES + ROOM_FOR_TEXT)) throw new Refusal('Send a file of at most 20 MB.');
  await withReceived({ actor: ctx.actor, content: bodyOf(request), turn: 'storing' }, async (path) => {
    const form = await new Response(await openAsBlob(path), { headers: request.headers })
      .formData()
      .catch(() => undefined);
    const file = form?.get('attachment');
    if (!form || !(file instanceof File)) throw new Refusal('The request holds no file.');
    const attachment = { name: file.name, bytes: new Uint8Array(await file.arrayBuffer()) };
    await addComment(ctx, { caseId, text: form.get('text') ?? '', internal: form.has('internal'), attachment });
  });
  return new Response(null, { status: 204 });
});
