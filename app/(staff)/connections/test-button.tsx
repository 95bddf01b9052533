'use client';
import { useState, type ReactNode } from 'react';
import { Button, Code, Dialog, Form, Notice } from '@/components/ui';
import { useHydrated } from '@/components/ui/forms/form';
import { useAction } from '@/components/ui/forms/use-action';
import type { TestResult } from '@/lib/workflows/transport/test-connection';
import { pin, test } from './actions';

export function TestButton({ id, peer, mayPin }: { id: number; peer: string; mayPin: boolean }): ReactNode {
  const [result, setResult] = useState<TestResult>();
  const { pending, run } = useAction(test.bind(null, id));
  const hydrated = useHydrated();
  function start(): void {
    setResult(undefined);
    run(new FormData(), (outcome) =>
      setResult(outcome.ok ? (outcome.data as TestResult) : { ok: false, message: outcome.error }),
    );
  }
  return (
    <>
      <Button size="sm" pending={pending} disabled={!hydrated} onClick={start}>
        Test connection
      </Button>
      <Dialog title={`Connection to ${peer}`} open={result !== undefined} onOpenChange={() => setResult(undefined)}>
        {result && (
          <Notice
            role="status"
            tone={result.ok ? 'success' : result.hostKey ? 'warning' : 'danger'}
            title={result.ok ? 'It works' : 'It does not work yet'}
          >
            {result.message}
          </Notice>
        )}
        {result?.hostKey && mayPin && (
          <Form action={pin.bind(null, id, result.hostKey)} submit="Pin this key" buttons="end" onDone={start}>
            <p className="text-[13px]">
              Ask {peer} for their fingerprint by another channel, and pin this one only if it is the same. They get it
              with <Code>ssh-keygen -l</Code>.
            </p>
          </Form>
        )}
      </Dialog>
    </>
  );
}
