import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { z } from 'zod';
import { idSchema } from '../../../../protocol/common.js';
import { phoneNumberSchema, sitePatchSchema, type SiteView } from '../../../../protocol/sites.js';
import { request } from '../../api/client.js';
import { validate } from '../../api/error.js';
import { useChange } from '../../api/queries.js';
import { Button } from '../../ui/button.js';
import { useDraft } from '../../ui/draft.js';
import { TextField } from '../../ui/fields.js';
import { Form } from '../../ui/form.js';
import { EmbedCode } from '../sites/embed-code.js';

const buttonSchema = z.object({
  origin: sitePatchSchema.shape.origins.unwrap().element,
  name: idSchema,
  number: phoneNumberSchema,
});

export function Publish({ site }: { site: SiteView }): ReactNode {
  const [name, number] = Object.entries(site.destinations)[0] ?? ['sales', ''];
  const { values, bind } = useDraft({ origin: site.origins[0] ?? '', name, number });
  const submit = useChange(async () => {
    validate(buttonSchema, values);
    const button = buttonSchema.parse(values);
    const origins = [...new Set([...site.origins, button.origin])];
    const destinations = { ...site.destinations, [button.name]: button.number };
    await request('changeSite', { id: site.id, body: { origins, destinations } });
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
      {to && (
        <>
          <EmbedCode site={site} to={to} />
          <p className="soft">
            Paste it where the button should be. You can{' '}
            <Link to={`/sites/${site.id}/widget`}>change its look</Link> at any time.
          </p>
        </>
      )}
    </>
  );
}
