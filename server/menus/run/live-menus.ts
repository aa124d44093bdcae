import type { Ending } from '../../../protocol/call.js';
import type { Group } from '../../../protocol/groups.js';
import type { Menu, Prompt } from '../../../protocol/menus.js';
import { beep } from '../../audio/sounds.js';
import type { Directory, MenuCaller } from '../../calls/destinations.js';
import type { RobotLeg } from '../../calls/robot-leg.js';
import type { Speech } from '../../speech/speech.js';
import type { PromptStore } from '../../store/prompts.js';
import { messageOf } from '../../util/errors.js';
import { Dialogue } from './dialogue.js';
import { putThrough, type Connecting, type PutThroughContext } from './put-through.js';
import { Walk, type RingAction } from './walk.js';

export interface LiveMenusContext extends PutThroughContext {
  speech: Pick<Speech, 'voice' | 'recogniser'>;
  prompts: Pick<PromptStore, 'get'>;
  takeMessage(
    leg: RobotLeg,
    about: { callId?: string; from: string; menu: string; node: string; maxSeconds: number },
  ): Promise<void>;
}

/** The menus and ring groups as they were last read from the store, at work. */
export class LiveMenus implements Directory {
  private menus = new Map<string, Menu>();
  private groups = new Map<string, Group>();
  private readonly uploads = new Map<string, Promise<Int16Array>>();

  constructor(private readonly context: LiveMenusContext) {}

  sync(menus: Menu[], groups: Group[]): void {
    this.menus = new Map(menus.map((menu) => [menu.id, menu]));
    this.groups = new Map(groups.map((group) => [group.id, group]));
    this.uploads.clear();
  }

  menu(id: string): Menu | undefined {
    return this.menus.get(id);
  }

  group(id: string): Group | undefined {
    return this.groups.get(id);
  }

  async run(leg: RobotLeg, menuId: string, caller: MenuCaller): Promise<void> {
    const { speech, clock } = this.context;
    const menu = this.menus.get(menuId);
    if (!menu) return leg.end({ state: 'not-found', cause: 'unknown-destination' });
    leg.onClose(
      clock.after(menu.limits.maxCallSeconds * 1000, () =>
        leg.end({ state: 'completed', cause: 'time-limit' }),
      ),
    );
    const dialogue = new Dialogue(leg, speech.recogniser.listen([]), clock);
    const walk = new Walk({
      menu,
      leg,
      dialogue,
      soundOf: (prompt) => this.soundOf(menu, prompt),
      ring: (action, signal) => this.ring(leg, action, { menu, caller, signal }),
      takeMessage: async ({ name: node }, maxSeconds) => {
        dialogue.close();
        const about = { callId: leg.callId, from: caller.number ?? '', menu: menu.id, node, maxSeconds };
        if (await leg.play(beep())) await this.context.takeMessage(leg, about);
      },
    });
    await walk.run().finally(() => dialogue.close());
  }

  private async ring(
    leg: RobotLeg,
    action: RingAction,
    rest: Omit<Connecting, 'group'>,
  ): Promise<Ending | undefined> {
    const group =
      action.type === 'group'
        ? this.groups.get(action.group)
        : { numbers: [action.number], strategy: 'together' as const, ringSeconds: action.ringSeconds };
    if (!group) return { state: 'not-found', cause: 'unknown-destination' };
    const failure = await putThrough(leg, { ...rest, group }, this.context);
    if (failure && !leg.signal.aborted && !rest.signal.aborted)
      this.context.log.info({ call: leg.callId, menu: rest.menu.id, ...failure }, 'A menu reached nobody.');
    return failure;
  }

  /** A prompt that cannot be had is left out, since the keys and the actions still work. */
  private async soundOf(menu: Menu, { message, audio }: Prompt): Promise<Int16Array> {
    try {
      return await (audio ? this.upload(audio) : this.context.speech.voice.speak(message));
    } catch (error) {
      if (audio) this.uploads.delete(audio);
      this.context.log.error({ menu: menu.id }, `A prompt could not be played: ${messageOf(error)}`);
      return new Int16Array();
    }
  }

  private upload(id: string): Promise<Int16Array> {
    const pcm = this.uploads.get(id) ?? this.context.prompts.get(id);
    this.uploads.set(id, pcm);
    return pcm;
  }
}
