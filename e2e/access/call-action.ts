import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import type { APIRequestContext } from '@playwright/test';
import type { EntryPoint } from './entry-points';

const { encodeReply } = createRequire(import.meta.url)('next/dist/compiled/react-server-dom-webpack/client.edge');

type Manifest = Record<string, { filename: string; exportedName: string; workers: Record<string, unknown> }>;

let manifest: Manifest | undefined;

/** The action's id in the build, and a page that serves it. Null if no page uses it, so that it cannot be called. */
export function locateAction({ file, name }: EntryPoint): { id: string; page: string } | null {
  manifest ??= JSON.parse(readFileSync('.next/server/server-reference-manifest.json', 'utf8')).node as Manifest;
  const found = Object.entries(manifest).find(
    ([, action]) => action.exportedName === name && action.filename?.endsWith(file),
  );
  if (!found) return null;
  const [worker] = Object.keys(found[1].workers);
  return { id: found[0], page: worker.replace(/^app|\/page$|\/\([^/]+\)/g, '').replace(/\[[^/]+\]/g, '1') || '/' };
}

/** Posts as the browser would. Returns the action's error, or "ok". */
export async function callAction(request: APIRequestContext, action: EntryPoint, args: unknown[]): Promise<string> {
  const { id, page } = locateAction(action)!;
  const body = new Response(await encodeReply(args));
  const headers = { 'next-action': id, 'content-type': body.headers.get('content-type')! };
  const response = await request.post(page, { headers, data: Buffer.from(await body.arrayBuffer()) });
  const result = (await response.text()).match(/^\w+:(\{"ok":.*)$/m)?.[1];
  if (!result) throw new Error(`${action.name} gave no result, but status ${response.status()}.`);
  return JSON.parse(result).error ?? 'ok';
}
