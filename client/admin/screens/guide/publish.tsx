import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { z } from 'zod';
import { idSchema } from '../../../../protocol/common.js';
import { targetSchema, sitePatchSchema, type SiteView } from '../../../../protocol/sites.js';
import { request } from '../../api/client.js';
import { validate } from '../../api/error.js';
import { useChange } from '../../api/queries.js';
import { Button } from '../../ui/button.js';
import { useDraft } from '../../ui/draft.js';
import { TextField } from '../../ui/fields.js';
import { Form } from '../../ui/form.js';
import { EmbedCode } from '../sites/embed-code.js';

/** The button gets a site of its own, on which visitors can call its destinations and nothing else. */
export const buttonSiteId = 'website';

const buttonSchema = z.object({
  origin: sitePatchSchema.shape.origins.unwrap().element,
  name: idSchema,
  number: targetSchema,
});

/** `site` is absent until the first button is made. */
export function Publish({ site }: { site?: SiteView }): ReactNode {
  const [name, number] = Object.entries(site?.destinations ?? {})[0] ?? ['sales', ''];
  const { values, bind } = useDraft({ origin: site?.origins[0] ?? '', name, number });
  const submit = useChange(async () => {
    // People paste the address of a page.
    const given = {
      ...values,
      origin: /^https?:\/\/[^/?#]+/i.exec(values.origin.trim())?.[0] ?? values.origin,
    };
    validate(buttonSchema, given);
    const button = buttonSchema.parse(given);
    const origins = [...new Set([...(site?.origins ?? []), button.origin])];
    const body = { origins, destinations: { ...site?.destinations, [button.name]: button.number } };
    if (site) await request('changeSite', { id: site.id, body });
    else await request('addSite', { body: { ...body, id: buttonSiteId, name: 'Website', phonePage: false } });
    return button.name;
  });
  const to = submit.data ?? (number && name);
  const button = (
    <Button type="submit" busy={submit.isPending}>
      Make the button
    </Button>
  );
  return (
    <>
      <Form submit={submit} buttons={button}>
        <TextField
          label="Your website"
          type="url"
          placeholder="https://www.example.com"
          {...bind('origin')}
        />
        <div className="columns">
          <TextField label="Number to ring" type="tel" hint="Visitors never see it." {...bind('number')} />
          <TextField label="Its name in the code" {...bind('name')} />
        </div>
      </Form>
      {site && to && (
        <>
          <EmbedCode site={site} to={to} />
          <p className="soft">
            Paste it where the button should be. You can{' '}
            <Link to={`/sites/${site.id}/widget`}>change its look</Link> at any time. The stand-alone phone
            stays open to anyone who finds this gateway, until you{' '}
            <Link to="/sites/default">switch its page off</Link>.
          </p>
        </>
      )}
    </>
  );
}
