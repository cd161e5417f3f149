import {megabytes, millis, percent} from './format.js';

/** Less than a hit in a hundred requests is within the error of the estimate. */
const LEAST_GAIN = 0.01;

const RULES = {none: 'nothing', maximum: 'its maximum', cost: 'cost', pressure: 'pressure'};

function read(component, now, before) {
  const figure = (name, labels) => now.sum(`ebb_sizing_${name}`, {component, ...labels});
  const hitRates = ['half', 'current', 'twice'].map(memory => figure('hit_ratio', {memory}));
  const gain = hitRates[2] - hitRates[1];
  const missCost = figure('miss_cost_seconds');
  const requests = now.rate(before, 'cache_gets_total', {cache: component});
  return {
    component,
    hitRates,
    missCost,
    bytes: figure('used_bytes'),
    limit: figure('limit_bytes'),
    rule: now.select('ebb_sizing_rule_state', {component}).find(({value}) => value === 1)?.labels.rule,
    starved: figure('starvation_state') === 1,
    saved: now.rate(before, 'ebb_sizing_saved_seconds_total', {component}),
    wouldSave: gain < LEAST_GAIN ? 0 : gain * missCost * requests,
  };
}

const ROWS = [
  ['Memory / limit', ({bytes, limit}) => `${megabytes(bytes)} / ${megabytes(limit)}`],
  ['Limited by', ({rule, starved}) => `${RULES[rule] ?? '–'}${starved ? ', starved' : ''}`],
  ['A miss costs', ({missCost}) => millis(missCost)],
  ['Time saved', ({saved}) => `${millis(saved)}/s`],
  ['Hit rate at half / now / twice', ({hitRates}) => hitRates.map(percent).join(' / ')],
  ['Gain at twice the memory', ({wouldSave}) => `${millis(wouldSave)}/s`],
];

function row(tag, texts) {
  const node = document.createElement('tr');
  node.append(...texts.map(textContent => Object.assign(document.createElement(tag), {textContent})));
  return node;
}

function verdict(caches) {
  const known = caches.filter(({wouldSave}) => Number.isFinite(wouldSave)).sort((a, b) => b.wouldSave - a.wouldSave);
  if (!known.length) {
    return '–';
  }
  return known[0].wouldSave > 0 ? `Yes: ${known[0].component}` : 'No';
}

/** Shows why each soft cache has its size, and which one would gain most from more. */
export function showSizing(section, now, before) {
  const caches = now.select('ebb_sizing_used_bytes').map(({labels}) => read(labels.component, now, before));
  section.querySelector('output').textContent = verdict(caches);
  section.querySelector('thead').replaceChildren(row('th', ['', ...caches.map(({component}) => component)]));
  section.querySelector('tbody').replaceChildren(...ROWS.map(([label, text]) => row('td', [label, ...caches.map(text)])));
}
