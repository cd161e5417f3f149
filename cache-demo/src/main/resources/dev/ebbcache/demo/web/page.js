import {Chart} from './chart.js';
import {count, megabytes, millis, percent} from './format.js';
import {Scrape} from './scrape.js';
import {showSizing} from './sizing.js';

const POLL_MILLIS = 1000;
const TIMEOUT_MILLIS = 10000;

const clock = () => performance.now() / 1000;

const CACHES = [{cache: 'reports', colour: 'violet'}, {cache: 'tiles', colour: 'teal'}];

const gets = (caches, now, before, labels) =>
  caches.reduce((sum, {cache}) => sum + now.rate(before, 'cache_gets_total', {cache, ...labels}), 0);
const hitRate = caches => (now, before) => gets(caches, now, before, {result: 'hit'}) / gets(caches, now, before);
const gauge = (name, labels) => now => now.sum(name, labels);
const rate = (name, labels) => (now, before) => now.rate(before, name, labels);

const panels = Object.entries({
  memory: {
    format: megabytes,
    top: gauge('ebb_budget_capacity_bytes'),
    headline: (now, before) => `saves ${millis(now.rate(before, 'ebb_sizing_saved_seconds_total'))}/s`,
    series: CACHES.flatMap(({cache, colour}) => [
      {label: cache, colour, filled: true, read: gauge('ebb_sizing_used_bytes', {component: cache})},
      {label: 'its limit', colour, dashed: true, read: gauge('ebb_sizing_limit_bytes', {component: cache})},
    ]),
  },
  hits: {
    format: percent,
    top: () => 1,
    headline: (now, before) => percent(hitRate(CACHES)(now, before)),
    series: CACHES.map(each => ({label: each.cache, colour: each.colour, filled: true, read: hitRate([each])})),
  },
  heap: {
    format: megabytes,
    top: gauge('ebb_budget_capacity_bytes'),
    headline: now => `${megabytes(now.sum('ebb_budget_used_bytes'))} cached`,
    series: [
      {label: 'heap used', colour: 'grey', read: gauge('jvm_memory_used_bytes', {area: 'heap'})},
      {label: 'application', colour: 'amber', filled: true, read: gauge('ebb_budget_application_bytes')},
      {label: 'caches', colour: 'teal', filled: true, read: gauge('ebb_budget_used_bytes')},
      {label: 'budget', colour: 'blue', dashed: true, read: gauge('ebb_budget_allowed_bytes')},
    ],
  },
  clearances: {
    format: count,
    headline: now => count(now.sum('ebb_clearances_total')),
    series: [
      {label: 'shed', colour: 'grey', dashed: true, read: rate('ebb_removals_total', {cause: 'pressure'})},
      {label: 'weak', colour: 'blue', read: rate('ebb_clearances_total', {strength: 'weak'})},
      {label: 'soft', colour: 'teal', filled: true, read: rate('ebb_clearances_total', {strength: 'soft'})},
      {label: 'phantom', colour: 'violet', read: rate('ebb_clearances_total', {strength: 'phantom'})},
    ],
  },
  backlog: {
    format: count,
    headline: now => `${count(now.sum('ebb_drainer_stuck_tasks'))} stuck`,
    series: [
      {label: 'references', colour: 'blue', read: gauge('ebb_drainer_backlog_references')},
      {label: 'waiting tasks', colour: 'amber', read: gauge('ebb_drainer_pending_tasks')},
      {label: 'stuck', colour: 'red', filled: true, read: gauge('ebb_drainer_stuck_tasks')},
    ],
  },
  leaks: {
    format: count,
    headline: now => count(now.sum('ebb_leaks_total')),
    series: [
      {label: 'leaked so far', colour: 'violet', filled: true, read: gauge('ebb_leaks_total')},
      {label: 'still on disk', colour: 'amber', read: gauge('ebb_open_resources', {component: 'exports'})},
    ],
  },
}).map(([id, panel]) => {
  const section = document.getElementById(id);
  return {...panel, output: section.querySelector('output'), chart: new Chart(section, panel.series, panel.format)};
});

function showPanels(now, before) {
  for (const {chart, series, top, output, headline} of panels) {
    chart.add(now.seconds, series.map(({read}) => read(now, before)), top?.(now));
    output.textContent = headline(now, before);
  }
}

function showComponents(now) {
  // Every map, cache and cleaner has one such series.
  const components = now.select('ebb_failed_tasks_total').map(({labels}) => labels);
  document.getElementById('components').replaceChildren(...components.map(({component, kind}) => {
    const figure = (name, labels) => count(now.sum(name, {component, kind, ...labels}));
    const row = document.createElement('tr');
    for (const text of [
      component,
      kind,
      figure(kind === 'cleaner' ? 'ebb_open_resources' : 'ebb_entries'),
      figure('ebb_protected_entries'),
      figure('ebb_clearances_total'),
      figure('ebb_removals_total', {cause: 'pressure'}),
      figure('ebb_leaks_total'),
      figure('ebb_failed_tasks_total'),
    ]) {
      row.insertCell().textContent = text;
    }
    return row;
  }));
}

function showConnection(live) {
  Object.assign(document.getElementById('connection'),
    live ? {textContent: 'live', className: 'teal'} : {textContent: 'the demo is not answering', className: 'red'});
  document.querySelectorAll('button').forEach(button => { button.disabled = !live; });
}

/** Resolves to the server's reply, or to a failed one if there is none in time. */
async function request(path, method) {
  try {
    const response = await fetch(path, {method, signal: AbortSignal.timeout(TIMEOUT_MILLIS)});
    return {ok: response.ok, text: await response.text()};
  } catch {
    return {ok: false, text: 'The demo is not answering.'};
  }
}

async function poll(before) {
  const {ok, text} = await request('metrics', 'GET');
  const now = new Scrape(ok ? text : '', clock());
  setTimeout(poll, POLL_MILLIS, now);
  showConnection(ok);
  showPanels(now, before);
  showSizing(document.getElementById('sizing'), now, before);
  showComponents(now);
}

for (const button of document.querySelectorAll('button')) {
  button.addEventListener('click', async () => {
    const pressed = clock();
    const {ok, text} = await request(button.id, 'POST');
    document.getElementById('reply').textContent = text;
    if (ok) {
      panels.forEach(({chart}) => chart.mark(pressed, button.dataset.mark));
    }
  });
}
poll(new Scrape('', clock()));
