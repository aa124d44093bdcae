/** The latest durations, kept in order of size. */
class Durations {
  private readonly byAge: number[] = [];
  private readonly sorted: number[] = [];
  private sum = 0;

  constructor(private readonly capacity: number) {}

  get count(): number {
    return this.sorted.length;
  }

  get mean(): number {
    return this.sum / this.count;
  }

  add(ms: number): void {
    this.byAge.push(ms);
    this.sorted.splice(this.atMost(ms), 0, ms);
    this.sum += ms;
    if (this.count <= this.capacity) return;
    const oldest = this.byAge.shift() ?? 0;
    this.sorted.splice(this.atMost(oldest) - 1, 1);
    this.sum -= oldest;
  }

  longerThan(ms: number): number {
    return this.count - this.atMost(ms);
  }

  shareLongerThan(ms: number): number {
    return this.longerThan(ms) / Math.max(1, this.count);
  }

  quantile(share: number): number {
    return this.sorted[Math.min(this.count - 1, Math.floor(share * this.count))] ?? 0;
  }

  private atMost(ms: number): number {
    let [low, high] = [0, this.count];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((this.sorted[middle] ?? 0) <= ms) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}

const longWindow = 1500;
const shortWindow = 40;
/** Of answers, and of conversations, before anything is predicted. */
const minSamples = 20;
/** How many samples the assumption is worth that a conversation is as likely to end at any moment. */
const priorWeight = 10;

/** What the latest calls say of the next ones. No shape is assumed for ring and talk times. */
export class Estimates {
  private readonly outcomes: boolean[] = [];
  private readonly answeredRings = new Durations(longWindow);
  private readonly unansweredRings = new Durations(longWindow);
  private readonly talks = new Durations(longWindow);
  private answers = 0;
  private answerRate = 1;

  get sufficient(): boolean {
    return this.answeredRings.count >= minSamples && this.talks.count >= minSamples;
  }

  addRing(answered: boolean, ms: number): void {
    (answered ? this.answeredRings : this.unansweredRings).add(ms);
    if (answered) this.answers++;
    if (this.outcomes.push(answered) > longWindow && this.outcomes.shift()) this.answers--;
    // A rise abandons calls and a fall only idles agents, so the short window may only raise the rate,
    // and only by what chance does not explain.
    const recent = this.outcomes.slice(-shortWindow);
    const rate = recent.filter(Boolean).length / recent.length;
    const error = Math.sqrt((rate * (1 - rate)) / recent.length);
    this.answerRate = Math.max(this.answers / this.outcomes.length, rate - 2 * error, 1 / longWindow);
  }

  addTalk(ms: number): void {
    this.talks.add(ms);
  }

  /** The ring time within which this share of the answers come. */
  answerTime(share: number): number {
    return this.answeredRings.quantile(share);
  }

  /** The chance that a call which has rung for `age` is answered in the next `ms`, at `factor` times the rate. */
  answersWithin(age: number, ms: number, factor: number): number {
    const rate = Math.min(1, factor * this.answerRate);
    const later = rate * this.answeredRings.shareLongerThan(age);
    const never = (1 - rate) * this.unansweredRings.shareLongerThan(age);
    if (later + never === 0) return rate;
    return (later - rate * this.answeredRings.shareLongerThan(age + ms)) / (later + never);
  }

  /** The chance that a conversation which has lasted `age` ends in the next `ms`. */
  endsWithin(age: number, ms: number): number {
    if (ms <= 0) return 0;
    const lasting = this.talks.longerThan(age);
    const ending = lasting - this.talks.longerThan(age + ms);
    const prior = 1 - Math.exp(-ms / Math.max(this.talks.mean, age, 1));
    return (ending + priorWeight * prior) / (lasting + priorWeight);
  }
}
