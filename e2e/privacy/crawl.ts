import type { APIRequestContext } from '@playwright/test';
import { documentText } from '../support/document-text';

export interface Reply {
  url: string;
  status: number;
  type: string;
  /** The headers and the body. A page's body holds its payload too. */
  text: string;
}

/** Addresses of one shape run the same code. */
const OF_EACH_SHAPE = 2;

export async function fetchReply(
  request: APIRequestContext,
  url: string,
  options: Parameters<APIRequestContext['fetch']>[1] = {},
): Promise<Reply> {
  const response = await request.fetch(url, { maxRedirects: 0, ...options });
  const headers = response.headers();
  const text = `${headers['content-disposition'] ?? ''}\n${await documentText(await response.body())}`;
  return { url, status: response.status(), type: headers['content-type'] ?? '', text };
}

function shapeOf(url: string): string {
  const { pathname, searchParams } = new URL(url, 'http://portal');
  const keys = [...searchParams].map(([key, value]) => (['tab', 'format'].includes(key) ? `${key}=${value}` : key));
  return `${pathname.replace(/\d+/g, 'N')}?${keys.sort()}`;
}

function linksIn({ url, text, type }: Reply): string[] {
  if (!type.includes('html')) return [];
  return [...text.matchAll(/<a [^>]*href="([/?][^"]*)"/g)].map(([, href]) => {
    const { pathname, search } = new URL(href.replaceAll('&amp;', '&'), new URL(url, 'http://portal'));
    return pathname + search;
  });
}

/** Fetches each of these addresses, and follows the links on their pages to some of every shape. */
export async function crawl(request: APIRequestContext, starts: string[], token: string): Promise<Reply[]> {
  const queue = new Set(starts);
  const shapes = starts.map(shapeOf);
  const replies: Reply[] = [];
  for (const url of queue) {
    const reply = await fetchReply(request, url, { headers: { authorization: `Bearer ${token}` } });
    replies.push(reply);
    for (const link of linksIn(reply)) {
      const shape = shapeOf(link);
      if (queue.has(link) || shapes.filter((each) => each === shape).length >= OF_EACH_SHAPE) continue;
      queue.add(link);
      shapes.push(shape);
    }
  }
  return replies;
}
