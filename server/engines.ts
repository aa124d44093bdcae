import type { Config } from './config.js';
import type { Engine, EngineOptions } from './engine/engine.js';
import { SettingError } from './util/errors.js';

/** The one place that knows the engines by name. Only the chosen one is loaded. */
export async function startEngine(config: Config, context: EngineOptions): Promise<Engine> {
  const options = { ...config, ...context, sipCa: config.sipCaFile };
  if (config.engine === 'embedded')
    return (await import('./engine/embedded/index.js')).startEmbedded(options);

  const { drachtioUrl: drachtio, freeswitchUrls: freeswitches } = config;
  if (!drachtio) throw new SettingError('RINGDOWN_DRACHTIO_URL: must be set for the freeswitch engine.');
  if (freeswitches.length === 0)
    throw new SettingError('RINGDOWN_FREESWITCH_URLS: must be set for the freeswitch engine.');
  return (await import('./engine/freeswitch/index.js')).startFreeSwitch({
    ...options,
    drachtio,
    freeswitches,
  });
}
