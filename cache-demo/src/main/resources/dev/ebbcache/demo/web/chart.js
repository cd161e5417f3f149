const WINDOW_SECONDS = 60;
const MARGIN = {left: 50, right: 4, top: 16, bottom: 18};

function shape(tag, attributes, text = '') {
  const node = document.createElementNS('http://www.w3.org/2000/svg', tag);
  Object.entries(attributes).forEach(([key, value]) => node.setAttribute(key, value));
  node.textContent = text;
  return node;
}

/** The least top of an axis that holds the value and divides into four round steps. */
function roundTop(value) {
  const decade = 10 ** Math.floor(Math.log10(Math.max(value / 4, 1)));
  return 4 * decade * [1, 2, 3, 4, 5, 10].find(step => 4 * decade * step >= value);
}

/** A line chart of the last minute, with a legend that shows the newest values. */
export class Chart {
  #svg = shape('svg', {role: 'img'});
  #points = [];
  #marks = [];
  #series;
  #format;
  #readouts;

  /** Each series has a label and a colour, and may be filled or dashed. */
  constructor(section, series, format) {
    this.#series = series;
    this.#format = format;
    this.#svg.setAttribute('aria-label', `${section.querySelector('h2').textContent}, last minute`);
    const legend = Object.assign(document.createElement('ul'), {className: 'legend'});
    this.#readouts = series.map(({label, colour}) => {
      const item = Object.assign(document.createElement('li'), {className: colour});
      const readout = document.createElement('b');
      item.append(Object.assign(document.createElement('span'), {textContent: label}), readout);
      legend.append(item);
      return readout;
    });
    section.append(this.#svg, legend);
  }

  /** Notes an event, which is drawn as a labelled vertical line. */
  mark(seconds, label) {
    this.#marks.push({seconds, label});
  }

  /** Adds one value for each series and redraws. NaN leaves a gap. Without a top, the axis fits the data. */
  add(seconds, values, top) {
    const recent = each => each.seconds >= seconds - WINDOW_SECONDS;
    this.#points = [...this.#points.filter(recent), {seconds, values}];
    this.#marks = this.#marks.filter(recent);
    values.forEach((value, i) => { this.#readouts[i].textContent = this.#format(value); });
    const known = this.#points.flatMap(point => point.values).filter(Number.isFinite);
    this.#draw(seconds, top || roundTop(Math.max(0, ...known)));
  }

  #draw(now, top) {
    const {width, height} = this.#svg.getBoundingClientRect();
    const right = width - MARGIN.right;
    const bottom = height - MARGIN.bottom;
    const x = seconds => right - (now - seconds) / WINDOW_SECONDS * (right - MARGIN.left);
    const y = value => bottom - Math.min(value / top, 1) * (bottom - MARGIN.top);

    const shapes = [];
    for (const value of [0, 1, 2, 3, 4].map(step => top * step / 4)) {
      shapes.push(
        shape('line', {class: 'grid', x1: MARGIN.left, x2: right, y1: y(value), y2: y(value)}),
        shape('text', {x: MARGIN.left - 6, y: y(value) + 4, 'text-anchor': 'end'}, this.#format(value)));
    }
    for (const [ago, anchor] of [[WINDOW_SECONDS, 'start'], [WINDOW_SECONDS / 2, 'middle'], [0, 'end']]) {
      shapes.push(shape('text', {x: x(now - ago), y: height - 3, 'text-anchor': anchor}, ago ? `${ago} s ago` : 'now'));
    }
    for (const {seconds, label} of this.#marks) {
      shapes.push(
        shape('line', {class: 'mark', x1: x(seconds), x2: x(seconds), y1: MARGIN.top - 3, y2: bottom}),
        shape('text', {x: x(seconds), y: 9, 'text-anchor': 'middle'}, label));
    }
    this.#series.forEach(({colour, filled, dashed}, i) => {
      for (const run of this.#unbrokenRuns(i)) {
        const points = run.map(point => `${x(point.seconds)},${y(point.values[i])}`).join(' ');
        if (filled) {
          const outline = `${x(run[0].seconds)},${bottom} ${points} ${x(run.at(-1).seconds)},${bottom}`;
          shapes.push(shape('polygon', {class: `area ${colour}`, points: outline}));
        }
        shapes.push(shape('polyline', {class: `line ${colour} ${dashed ? 'dashed' : ''}`, points}));
      }
    });
    this.#svg.replaceChildren(...shapes);
  }

  #unbrokenRuns(seriesIndex) {
    const runs = [[]];
    for (const point of this.#points) {
      if (Number.isFinite(point.values[seriesIndex])) {
        runs.at(-1).push(point);
      } else {
        runs.push([]);
      }
    }
    return runs.filter(run => run.length);
  }
}
