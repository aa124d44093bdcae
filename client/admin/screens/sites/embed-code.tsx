import type { ReactNode } from 'react';
import type { SiteView } from '../../../../protocol/sites.js';
import { Copyable } from '../../ui/copy.js';
import { Notice } from '../../ui/states.js';

/** `to` is a destination's name, or empty for the dialpad. Ids and names hold nothing that HTML would need escaped. */
export function EmbedCode({ site, to }: { site: SiteView; to: string }): ReactNode {
  const attributes = [`site="${site.id}"`, to && `to="${to}"`, site.requireToken && 'token="SIGNED_TOKEN"'];
  const code = [
    `<script src="${location.origin}/widget.js" async></script>`,
    `<ringdown-button ${attributes.filter(Boolean).join(' ')}></ringdown-button>`,
  ];
  return (
    <>
      <Copyable what="embed code" text={code.join('\n')} />
      {site.origins.length === 0 && (
        <Notice tone="warning">
          The button works on your website only once that is among the site's origins.
        </Notice>
      )}
      {location.protocol !== 'https:' && (
        <Notice>
          This address will do for a trial on this machine. For real visitors the gateway needs HTTPS.
        </Notice>
      )}
    </>
  );
}
