import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { minPasswordLength, type Settings } from '../../../protocol/admin.js';
import { request } from '../api/client.js';
import { invalid } from '../api/error.js';
import { checkSession, useApi, useChange } from '../api/queries.js';
import { Button } from '../ui/button.js';
import { useDraft } from '../ui/draft.js';
import { useFeedback } from '../ui/feedback.js';
import { NumberField, TextField } from '../ui/fields.js';
import { Form } from '../ui/form.js';
import { Facts, Page, Panel } from '../ui/page.js';
import { Loaded } from '../ui/states.js';

function Retention({ settings }: { settings: Settings }): ReactNode {
  const { tell } = useFeedback();
  const { edits, bind, reset } = useDraft(settings);
  const submit = useChange(
    () => request('changeSettings', { body: edits }),
    () => {
      reset();
      tell('Saved');
    },
  );
  const button = (
    <Button type="submit" look="primary" busy={submit.isPending}>
      Save
    </Button>
  );
  return (
    <Form submit={submit} buttons={button}>
      <NumberField
        label="Days to keep"
        hint="Anything older is deleted for good, so export the history before you shorten this."
        {...bind('retentionDays')}
      />
    </Form>
  );
}

function Password(): ReactNode {
  const { tell } = useFeedback();
  const { values, bind, reset } = useDraft({ current: '', password: '', again: '' });
  const submit = useChange(
    async () => {
      const { again, ...body } = values;
      if (again !== body.password) throw invalid([{ path: 'again', message: 'the two differ' }]);
      await request('changePassword', { body });
    },
    () => {
      reset();
      checkSession();
      tell('The password is changed');
    },
  );
  const secret = { type: 'password', autoComplete: 'new-password' };
  const button = (
    <Button type="submit" look="primary" busy={submit.isPending}>
      Change the password
    </Button>
  );
  return (
    <Form submit={submit} buttons={button}>
      <TextField
        label="Current password"
        type="password"
        autoComplete="current-password"
        {...bind('current')}
      />
      <TextField
        label="New password"
        hint={`${minPasswordLength} characters or more.`}
        {...secret}
        {...bind('password')}
      />
      <TextField label="New password again" {...secret} {...bind('again')} />
    </Form>
  );
}

export function SettingsScreen(): ReactNode {
  const settings = useApi('getSettings', {});
  const overview = useApi('getOverview', {});
  return (
    <Page title="Settings">
      <div className="narrow stack">
        <Panel
          title="Retention"
          about="For calls, their SIP messages, recordings, call-back requests and the charts."
        >
          <Loaded query={settings}>{(data) => <Retention settings={data} />}</Loaded>
        </Panel>
        <Panel title="Console password">
          <Password />
        </Panel>
        <Panel
          title="This gateway"
          about="Ports, addresses and the engine are set where the gateway is started."
        >
          <Loaded query={overview}>
            {({ engine, practice }) => (
              <Facts
                facts={{
                  Engine: engine,
                  'Practice PBX': practice ? 'Running' : 'Off',
                  'First steps': <Link to="/guide">Open the guide</Link>,
                }}
              />
            )}
          </Loaded>
        </Panel>
      </div>
    </Page>
  );
}
