import type { ExportedTable } from '@/lib/core/io/export/export-table';

const PIECE_BYTES = 64 << 10;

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

/** Small pieces, so that a slow reader's progress shows. */
async function* piecesOf(body: Download['body']): AsyncGenerator<Uint8Array> {
  for await (const chunk of typeof body === 'string' || body instanceof Uint8Array ? [body] : body) {
    const bytes = typeof chunk === 'string' ? Buffer.from(chunk) : chunk;
    for (let at = 0; at < bytes.length; at += PIECE_BYTES) yield bytes.subarray(at, at + PIECE_BYTES);
  }
}

/** It reads nothing ahead. */
function streamOf(pieces: AsyncGenerator<Uint8Array>): ReadableStream<Uint8Array> {
  return new ReadableStream(
    {
      async pull(controller) {
        const { done, value } = await pieces.next();
        if (done) controller.close();
        else controller.enqueue(value);
      },
      cancel: async () => void (await pieces.return(undefined)),
    },
    { highWaterMark: 0 },
  );
}

/** Always an attachment, and sandboxed, so that a partner's file can never run as one of our pages. */
export function download({ name, body, type = 'application/octet-stream' }: Download): Response {
  return new Response(streamOf(piecesOf(body)), {
    headers: {
      'Content-Type': type,
      'Content-Disposition': disposition(name),
      'Content-Security-Policy': "default-src 'none'; sandbox",
      'X-Content-Type-Options': 'nosniff',
      'Cache-Control': 'private, no-store',
    },
  });
}

export function downloadTable({ fileName, contentType, body }: ExportedTable): Response {
  return download({ name: fileName, type: contentType, body });
}
