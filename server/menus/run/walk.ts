import type { Ending } from '../../../protocol/call.js';
import { choicesOf, commands, commandWords, repromptOf, type Command } from '../../../protocol/menu-tree.js';
import type { Menu, MenuAction, MenuNode, MenuProgress, Prompt } from '../../../protocol/menus.js';
import type { RobotLeg } from '../../calls/robot-leg.js';
import type { Dialogue, Option, Reply } from './dialogue.js';

const triesPerNode = 3;
/** Of the path in the call's history. The oldest steps after the first give way. */
const maxSteps = 100;

export type RingAction = Extract<MenuAction, { type: 'call' | 'group' }>;
type Move = MenuNode | Command;

export interface WalkContext {
  menu: Menu;
  leg: RobotLeg;
  dialogue: Dialogue;
  /** Never rejects. */
  soundOf(prompt: Prompt): Promise<Int16Array>;
  /** Gives why nobody took the call. */
  ring(action: RingAction, signal: AbortSignal): Promise<Ending | undefined>;
  takeMessage(node: MenuNode, maxSeconds: number): Promise<void>;
}

/** One caller's way through a menu. It keeps to the menu as it was when they came. */
export class Walk {
  /** From the root down to where the caller is. Empty once they have left. */
  private trail: MenuNode[] = [];
  private readonly path: MenuProgress['path'] = [];
  private lastHeard?: string;
  private readonly wayOut: MenuNode;
  private readonly commands: Option<Command>[];

  constructor(private readonly context: WalkContext) {
    const { wayOut, keys } = context.menu;
    this.wayOut = { ...wayOut, id: '', name: 'Way out', words: [], children: [] };
    this.commands = commands.map((value) => ({
      value,
      key: keys[value],
      words: commandWords[value].map((text) => ({ text, sound: text })),
    }));
  }

  async run(): Promise<void> {
    const { menu, leg } = this.context;
    this.goTo([menu.root]);
    for (let node; (node = this.trail.at(-1)) && !leg.signal.aborted;) {
      // The root has nowhere to go back to.
      const action = node === menu.root && node.action?.type === 'back' ? undefined : node.action;
      await (action ? this.act(node, action) : this.offer(node));
    }
  }

  private async offer(node: MenuNode): Promise<void> {
    const { menu, dialogue } = this.context;
    const children = choicesOf(menu, node).map(({ node: value, ...choice }) => ({ ...choice, value }));
    const options: Option<Move>[] = [...children, ...this.commands];
    const prompt = this.context.soundOf(node);
    // Whichever is chosen can then start at once.
    for (const child of node.children) void this.context.soundOf(child);

    let sounds = [prompt];
    for (let tries = 1; tries <= triesPerNode; tries++) {
      const reply = await dialogue.ask({ sounds, options, waitMs: menu.silenceSeconds * 1000 });
      if (this.follow(reply)) return;
      const sentences = [reply.kind === 'miss' ? menu.phrases.miss : '', ...repromptOf(menu, node)];
      if (tries < triesPerNode) sounds = sentences.map((message) => this.context.soundOf({ message }));
    }
    this.goTo([...this.trail, this.wayOut]);
  }

  private async act(node: MenuNode, action: MenuAction): Promise<void> {
    if (await this.announce(node)) return;
    if (action.type === 'back') return this.goTo(this.trail.slice(0, Math.max(1, this.trail.length - 2)));
    if (action.type === 'call' || action.type === 'group') return this.ring(node, action);
    if (action.type === 'voice-message') await this.context.takeMessage(node, action.maxSeconds);
    this.trail = [];
  }

  /** While phones ring, only the keys lead away: a caller who waits may well talk to someone beside them. */
  private async ring(node: MenuNode, action: RingAction): Promise<void> {
    const { menu, leg, dialogue } = this.context;
    const leaving = new AbortController();
    const stop = leg.onKey((heard) => {
      const command = this.commands.find(({ key }) => key === heard);
      if (command) leaving.abort({ kind: 'choice', value: command.value, heard } satisfies Reply<Move>);
    });
    const failure = await this.context.ring(action, leaving.signal).finally(stop);
    dialogue.forgetKeys();
    if (!failure) return void (this.trail = []);
    if (leaving.signal.aborted) return void this.follow(leaving.signal.reason as Reply<Move>);
    if (leg.signal.aborted) return;

    this.path.push({ ...this.path.pop()!, failure });
    this.note();
    const from = node === this.wayOut ? [] : this.trail.slice(0, -1);
    const reply = await dialogue.ask<Move>({
      sounds: [this.context.soundOf({ message: menu.phrases.noAnswer })],
      options: this.commands,
      waitMs: 0,
    });
    if (reply.kind === 'choice') this.follow(reply);
    else this.goTo(from);
  }

  /** Plays the prompt of an action. Whether the caller has turned away from it. */
  private async announce(node: MenuNode): Promise<boolean> {
    const sounds = [this.context.soundOf(node)];
    return this.follow(await this.context.dialogue.ask<Move>({ sounds, options: this.commands, waitMs: 0 }));
  }

  /** False for a silence or a miss, which leave the caller where they are. */
  private follow(reply: Reply<Move>): boolean {
    if (reply.kind === 'miss' && reply.heard) this.note(reply.heard);
    if (reply.kind !== 'choice') return reply.kind === 'gone' || reply.kind === 'resumed';
    const { value, heard } = reply;
    const trail = this.trail.filter((node) => node !== this.wayOut);
    this.goTo(value === 'main' ? trail.slice(0, 1) : value === 'again' ? trail : [...trail, value], heard);
    return true;
  }

  private goTo(trail: MenuNode[], heard?: string): void {
    this.trail = trail;
    const node = trail.at(-1);
    if (!node) return;
    if (this.path.push({ id: node.id, name: node.name, heard }) > maxSteps) this.path.splice(1, 1);
    this.note(heard);
  }

  private note(heard = this.lastHeard): void {
    const { menu, leg } = this.context;
    const node = this.trail.findLast((step) => step !== this.wayOut) ?? menu.root;
    this.lastHeard = heard;
    leg.emit('note', {
      menu: { id: menu.id, name: menu.name, path: [...this.path], node: node.id, lastHeard: heard },
    });
  }
}
