import { useMutation } from '@tanstack/react-query';
import { useEffect, useState, type ReactNode } from 'react';
import { useLocation, useNavigate } from 'react-router';
import { minPasswordLength, setupSchema } from '../../../protocol/admin.js';
import { requestSession } from '../api/client.js';
import { invalid, validate } from '../api/error.js';
import { forgetAnswers, setSession, useSession } from '../api/queries.js';
import { Button } from '../ui/button.js';
import { useDraft } from '../ui/draft.js';
import { FeedbackProvider } from '../ui/feedback.js';
import { TextField } from '../ui/fields.js';
import { Form } from '../ui/form.js';
import { useTitle } from '../ui/page.js';
import { Loaded } from '../ui/states.js';
import { Brand } from './brand.js';
import { Shell } from './shell.js';

function Door({ title, children }: { title: string; children: ReactNode }): ReactNode {
  useTitle(title);
  return (
    <main className="door">
      <div className="card stack">
        <Brand />
        <h1>{title}</h1>
        {children}
      </div>
    </main>
  );
}

function SignIn(): ReactNode {
  const [password, setPassword] = useState('');
  const submit = useMutation({
    mutationFn: () => requestSession('POST', 'session', { password }),
    onSuccess: setSession,
  });
  const button = (
    <Button type="submit" look="primary" busy={submit.isPending}>
      Sign in
    </Button>
  );
  return (
    <Door title="Sign in">
      <Form submit={submit} buttons={button}>
        <TextField
          label="Password"
          name="password"
          type="password"
          autoComplete="current-password"
          autoFocus
          value={password}
          onChange={setPassword}
        />
      </Form>
      <small>
        Lost it? Run <code>ringdown admin reset-password</code> on the gateway's machine.
      </small>
    </Door>
  );
}

function SetUp({ code }: { code: string }): ReactNode {
  const navigate = useNavigate();
  const { values, bind } = useDraft({ password: '', again: '' });
  const submit = useMutation({
    mutationFn: async () => {
      const body = { code, password: values.password };
      validate(setupSchema, body);
      if (values.again !== values.password) throw invalid([{ path: 'again', message: 'the two differ' }]);
      const session = await requestSession('POST', 'setup', body);
      await navigate('/', { replace: true, state: 'set-up' });
      setSession(session);
    },
  });
  const secret = { type: 'password', autoComplete: 'new-password' };
  const button = (
    <Button type="submit" look="primary" busy={submit.isPending}>
      Set the password
    </Button>
  );
  return (
    <Door title="Choose a password">
      <p className="soft">It opens this console, and with it your lines and call history.</p>
      <Form submit={submit} buttons={button}>
        <TextField
          label="New password"
          hint={`${minPasswordLength} characters or more.`}
          autoFocus
          {...secret}
          {...bind('password')}
        />
        <TextField label="New password again" {...secret} {...bind('again')} />
      </Form>
    </Door>
  );
}

/** Stands in for any screen until the owner is signed in, so that a deep link survives the sign-in. */
export function Entrance(): ReactNode {
  const session = useSession();
  const state = session.data?.state;
  const code = new URLSearchParams(useLocation().hash.slice(1)).get('setup');
  useEffect(() => {
    if (state !== 'signed-in') forgetAnswers();
  }, [state]);

  if (state === 'signed-in') {
    return (
      <FeedbackProvider>
        <Shell />
      </FeedbackProvider>
    );
  }
  if (state === 'signed-out') return <SignIn />;
  if (state === 'needs-setup' && code) return <SetUp code={code} />;
  if (state === 'needs-setup') {
    return (
      <Door title="Open the set-up link">
        <p>
          This console has no password yet. To choose one, open the link that the gateway printed when it
          started.
        </p>
        <small>
          For a new link, run <code>ringdown admin reset-password</code> on the gateway's machine.
        </small>
      </Door>
    );
  }
  if (!session.error) return null;
  return (
    <Door title="Console">
      <Loaded query={session}>{() => null}</Loaded>
    </Door>
  );
}
