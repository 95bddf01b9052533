import { Readable } from 'node:stream';

interface Download {
  name: string;
  body: string | Uint8Array | AsyncIterable<string | Uint8Array>;
  type?: string;
}

function disposition(name: string): string {
  const ascii = name.replace(/[^\w .()-]/g, '_');
  const encoded = [...Buffer.from(name)].map((byte) => `%${byte.toString(16).padStart(2, '0')}`).join('');
  return `attachment; filename="${ascii}"${ascii === name ? '' : `; filename*=UTF-8''${encoded}`}`;
}

async function* bytesOf(body: AsyncIterable<string | Uint8Array>): AsyncGenerator<Uint8Array> {
  for await (const chunk of body) yield typeof chunk === 'string' ? Buffer.from(chunk) : chunk;
}

/** Always an attachment, and sandboxed, so that a partner's file can never run as one of our pages. */
export function download({ name, body, type = 'application/octet-stream' }: Download): Response {
  const whole = typeof body === 'string' || body instanceof Uint8Array;
  const content = whole ? body : Readable.toWeb(Readable.from(bytesOf(body)));
  return new Response(content as BodyInit, {
    headers: {
      'Content-Type': type,
      'Content-Disposition': disposition(name),
      'Content-Security-Policy': "default-src 'none'; sandbox",
      'X-Content-Type-Options': 'nosniff',
      'Cache-Control': 'private, no-store',
    },
  });
}
