import { useQuery } from '@tanstack/react-query';
import { createElement, type ReactNode } from 'react';
import type { SiteView } from '../../../../protocol/sites.js';
import { Loaded } from '../../ui/states.js';

function loadWidget(): Promise<true> {
  return new Promise((resolve, reject) => {
    const script = Object.assign(document.createElement('script'), { src: '/widget.js' });
    script.onload = () => resolve(true);
    script.onerror = () => reject(new Error("The widget's script did not load."));
    document.head.append(script);
  });
}

/** The real widget, which with `preview` never connects. */
export function WidgetPreview({ look, to }: { look: SiteView['look']; to: string }): ReactNode {
  const script = useQuery({
    queryKey: ['widget'],
    queryFn: loadWidget,
    staleTime: Infinity,
    gcTime: Infinity,
  });
  const { label, color, shape, theme } = look;
  return (
    <div className="preview" data-theme={theme} role="group" aria-label="Preview">
      <Loaded query={script}>
        {() =>
          createElement('ringdown-button', {
            key: to,
            preview: '',
            label,
            color,
            shape,
            theme,
            to: to || undefined,
          })
        }
      </Loaded>
    </div>
  );
}
