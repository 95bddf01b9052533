import type { Browser } from '@playwright/test';

/** The type of the annotation in which a test hands the reporter the id of an action that succeeded. */
export const PRESSED = 'pressed';

/** Runs in the page. Chromium often drops a streamed body before Playwright asks for it, so the page reads a copy. */
function watchFetch(): void {
  const send = window.fetch;
  const page = window as unknown as { actionSucceeded: (id: string) => Promise<void> };

  async function succeeded(response: Response): Promise<boolean> {
    if (response.headers.has('x-action-redirect')) return true;
    const reader = response.clone().body?.pipeThrough(new TextDecoderStream()).getReader();
    for (let text = ''; reader;) {
      const { value, done } = await reader.read();
      if (done) break;
      text += value;
      // Not always at the start of a line: a long text goes before it, with no line break.
      const ok = text.match(/\w:\{"ok":(true|false)/)?.[1];
      if (ok) return ok === 'true';
    }
    return false;
  }

  window.fetch = async (input, init) => {
    const response = await send(input, init);
    const id = new Headers(init?.headers).get('next-action');
    // Noted before the page sees the answer, so that no test can end first.
    if (id && (await succeeded(response))) await page.actionSucceeded(id);
    return response;
  };
}

/** Reports each server action that succeeds in a page of this browser. Requests made without a page are not seen. */
export function watchActions(browser: Browser, onSuccess: (id: string) => void): void {
  const open = browser.newContext.bind(browser);
  browser.newContext = async (options) => {
    const context = await open(options);
    await context.exposeFunction('actionSucceeded', onSuccess);
    await context.addInitScript(watchFetch);
    return context;
  };
}
