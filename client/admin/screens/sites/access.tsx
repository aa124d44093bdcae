import { KeyRound } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { request } from '../../api/client.js';
import { Button } from '../../ui/button.js';
import { SecretDialog } from '../../ui/copy.js';
import { useDraft } from '../../ui/draft.js';
import { useFeedback } from '../../ui/feedback.js';
import { SwitchField } from '../../ui/fields.js';
import { Panel } from '../../ui/page.js';
import { Notice } from '../../ui/states.js';
import { SiteForm, type TabProps } from './site-form.js';

export function AccessTab({ site }: TabProps): ReactNode {
  const { ask, attempt } = useFeedback();
  const draft = useDraft({ requireToken: site.requireToken });
  const [secret, setSecret] = useState<string>();
  const run = async () => setSecret((await request('renewTokenSecret', { id: site.id })).secret);
  const done = 'The site has a new secret';
  const replace = () =>
    ask({
      title: 'Replace the secret?',
      text: 'Tokens signed with the old one are refused from now on.',
      action: 'Replace',
      run,
      done,
    });
  return (
    <>
      <SiteForm site={site} drafts={[draft]} patch={() => draft.edits}>
        <Panel
          title="Signed tokens"
          about="Let your own backend decide who may call, such as signed-in customers."
        >
          <SwitchField label="Require a signed token" {...draft.bind('requireToken')} />
          {draft.values.requireToken && !site.hasTokenSecret && (
            <Notice tone="warning">The site has no secret yet, so nobody can call until you make one.</Notice>
          )}
          <p className="soft">
            A token is a JWT signed with HS256, with <code>aud</code> set to <code>{site.id}</code> and an{' '}
            <code>exp</code>. It may name the user in <code>sub</code>, narrow <code>numbers</code> and{' '}
            <code>destinations</code>, and pin an <code>account</code>.
          </p>
          <div className="row">
            <Button icon={KeyRound} onClick={site.hasTokenSecret ? replace : () => attempt(run(), done)}>
              {site.hasTokenSecret ? 'Replace the secret' : 'Make a secret'}
            </Button>
          </div>
        </Panel>
      </SiteForm>
      {secret && (
        <SecretDialog title="The site's secret" secret={secret} onClose={() => setSecret(undefined)}>
          Your backend signs tokens with it. Never put it in a page.
        </SecretDialog>
      )}
    </>
  );
}
