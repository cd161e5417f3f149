const SAMPLE = /^(\w+)(?:\{(.*)\})? (\S+)$/s;
const LABEL = /(\w+)="((?:[^"\\]|\\.)*)"/gs;

/** One reading of /metrics, parsed from Prometheus's text format. */
export class Scrape {
  #samples = [];

  constructor(text, seconds) {
    this.seconds = seconds;
    for (const line of text.split('\n')) {
      const [, name, labelText = '', value] = SAMPLE.exec(line) ?? [];
      if (name) {
        const labels = [...labelText.matchAll(LABEL)].map(([, key, escaped]) =>
          [key, escaped.replace(/\\(.)/gs, (_, letter) => (letter === 'n' ? '\n' : letter))]);
        this.#samples.push({name, labels: Object.fromEntries(labels), value: Number(value)});
      }
    }
  }

  /** The samples of a metric that have all the given labels. */
  select(name, labels = {}) {
    return this.#samples.filter(sample => sample.name === name
      && Object.entries(labels).every(([key, value]) => sample.labels[key] === value));
  }

  /** Their sum, or NaN if there are none. */
  sum(name, labels) {
    const samples = this.select(name, labels);
    return samples.length ? samples.reduce((total, sample) => total + sample.value, 0) : NaN;
  }

  /** How fast a counter has grown since an earlier scrape, a second. NaN across a restart. */
  rate(earlier, name, labels) {
    const growth = this.sum(name, labels) - earlier.sum(name, labels);
    return growth < 0 ? NaN : growth / (this.seconds - earlier.seconds);
  }
}
