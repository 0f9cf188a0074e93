const { objectives, keys, figures, points } = JSON.parse(document.getElementById('data').textContent);
const FRAME = { x: [80, 780], y: [425, 15] };
const COLOURS = ['#2765b0', '#ee5a0e', '#1b8a5a', '#8e44ad', '#b8860b', '#0e9aa7', '#c2185b', '#5b6775'];
const PREFIXES = ['p', 'n', 'µ', 'm', '', 'k', 'M', 'G', 'T'];
const MOST_TICKS = 8;

const byId = (id) => document.getElementById(id);
const valuesOf = (key) => [...new Set(points.map(({ settings }) => settings[key] ?? 'as in the spec'))];
const placeOf = (key, values, { settings }) => values.indexOf(settings[key] ?? 'as in the spec');
/** A figure has a scale of numbers, and a swept key a place for each of its values. */
const axes = [
  ...figures.map(({ name, kind }) => ({
    name,
    title: `${name} (${kind})`,
    at: (point) => point.figures[name]?.value,
  })),
  ...keys.map((key) => {
    const labels = valuesOf(key);
    return { name: `setting ${key}`, title: key, labels, at: (point) => placeOf(key, labels, point) };
  }),
];
let chosen = points.find(({ rank }) => rank === 1) ?? points[0];

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

function html(tag, attributes, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

function svg(tag, attributes, ...children) {
  return filled(document.createElementNS(byId('plot').namespaceURI, tag), attributes, children);
}

function tickText(value) {
  const thousands = value === 0 ? 0 : Math.floor(Math.log10(Math.abs(value)) / 3);
  const isPlain = (Math.abs(value) >= 0.1 && Math.abs(value) < 1e4) || PREFIXES[thousands + 4] === undefined;
  if (isPlain) return String(Number(value.toPrecision(6)));
  return Number((value / 1000 ** thousands).toPrecision(6)) + PREFIXES[thousands + 4];
}

function linearTicks(low, high) {
  const decade = 10 ** Math.floor(Math.log10((high - low) / MOST_TICKS));
  const step = [1, 2, 5, 10].map((own) => own * decade).find((own) => (high - low) / own <= MOST_TICKS);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, index) => (first + index) * step);
}

function logTicks(low, high) {
  if (high / low < 10) return linearTicks(low, high);
  const ticks = [];
  for (let power = Math.floor(Math.log10(low)); 10 ** power <= high; power++)
    ticks.push(...(high / low > 1000 ? [1] : [1, 2, 5]).map((own) => own * 10 ** power));
  return ticks.filter((tick) => tick >= low && tick <= high);
}

function scaleOf(side, axis, shown) {
  const values = shown.map(axis.at);
  const box = byId(`${side}-log`);
  box.disabled = axis.labels !== undefined || values.some((value) => value <= 0);
  const isLog = box.checked && !box.disabled;
  const warp = isLog ? Math.log : Number;
  const [least, most] = [Math.min(...values), Math.max(...values)].map((value) => warp(value));
  const isFlat = most - least <= 1e-9 * Math.abs(most);
  const margin = axis.labels ? 0.5 : 0.06 * (isFlat ? Math.abs(most) || 1 : most - least);
  const [low, high] = [least - margin, most + margin];
  const [start, end] = FRAME[side];
  const numbers = isLog ? logTicks(Math.exp(low), Math.exp(high)) : linearTicks(low, high);
  const ticks = axis.labels
    ? [...new Set(values)].map((value) => ({ value, text: axis.labels[value].slice(0, 20) }))
    : numbers.map((value) => ({ value, text: tickText(value) }));
  return { ticks, place: (value) => start + ((end - start) * (warp(value) - low)) / (high - low) };
}

function frameOf(x, y, across, up) {
  const [[left, right], [bottom, top]] = [FRAME.x, FRAME.y];
  const centred = { 'text-anchor': 'middle' };
  return [
    ...across.ticks.flatMap(({ value, text }) => [
      svg('path', { class: 'grid', d: `M${across.place(value)} ${bottom}V${top}` }),
      svg('text', { x: across.place(value), y: bottom + 18, ...centred }, text),
    ]),
    ...up.ticks.flatMap(({ value, text }) => [
      svg('path', { class: 'grid', d: `M${left} ${up.place(value)}H${right}` }),
      svg('text', { x: left - 8, y: up.place(value) + 4, 'text-anchor': 'end' }, text),
    ]),
    svg('text', { class: 'title', x: (left + right) / 2, y: bottom + 44, ...centred }, x.title),
    svg(
      'text',
      { class: 'title', transform: `translate(14 ${(top + bottom) / 2}) rotate(-90)`, ...centred },
      y.title,
    ),
  ];
}

/** The edge of what the front dominates. It is a line only where the axes are the two objectives. */
function staircaseOf(x, y, marks) {
  const goals = [x, y].map(({ name }) => objectives.find(({ figure }) => figure === name)?.goal);
  if (objectives.length !== 2 || x === y || goals.includes(undefined)) return [];
  const front = marks.filter(({ point }) => point.rank === 1);
  front.sort((a, b) => (goals[0] === 'max' ? b.cx - a.cx : a.cx - b.cx));
  const steps = front.map(({ cx, cy }, index) => (index === 0 ? `M${cx} ${cy}` : `H${cx}V${cy}`));
  return [svg('path', { class: 'staircase', d: steps.join('') })];
}

function circleOf({ point, cx, cy }, colour) {
  const kind = point.rank === 1 ? 'front' : point.status === 'ok' ? 'dominated' : 'failed';
  const attributes = { cx, cy, r: point.rank === 1 ? 8 : 6, fill: colour, class: kind, 'data-id': point.id };
  const settings = Object.entries(point.settings).map((entry) => entry.join(': '));
  return svg('circle', { ...attributes, tabindex: 0 }, svg('title', {}, settings.join('\n')));
}

function draw() {
  const [x, y] = ['x', 'y'].map((side) => axes[byId(side).selectedIndex]);
  const shown = points.filter((point) => x.at(point) !== undefined && y.at(point) !== undefined);
  const key = byId('colour').value;
  const values = valuesOf(key);
  const colourAt = (index) => COLOURS[index % COLOURS.length];
  byId('legend').replaceChildren(
    ...values
      .slice(0, 3 * COLOURS.length)
      .map((value, index) => html('span', { style: `color: ${colourAt(index)}` }, `● ${value}`)),
    html(
      'small',
      {},
      `Solid: on the front. Hollow: not ok. Without these figures: ${points.length - shown.length}.`,
    ),
  );
  if (shown.length === 0) return byId('plot').replaceChildren();
  const [across, up] = [scaleOf('x', x, shown), scaleOf('y', y, shown)];
  const marks = shown.map((point) => ({ point, cx: across.place(x.at(point)), cy: up.place(y.at(point)) }));
  marks.sort((a, b) => Number(a.point.rank === 1) - Number(b.point.rank === 1));
  byId('plot').replaceChildren(
    ...frameOf(x, y, across, up),
    ...staircaseOf(x, y, marks),
    ...marks.map((mark) => circleOf(mark, colourAt(placeOf(key, values, mark.point)))),
  );
  choose(chosen);
}

function listOf(id, entries) {
  return html(
    'dl',
    { id },
    ...entries.flatMap(([name, text]) => [html('dt', {}, name), html('dd', {}, text)]),
  );
}

function show({ id, status, rank, settings, problems, commands, figures: own }) {
  const standing = rank === 1 ? 'on the front' : rank ? `rank ${rank}` : status;
  const known = figures.filter(({ name }) => own[name]);
  const command = (name, words) =>
    commands[name] ? [html('small', {}, words), html('pre', { id: name }, commands[name])] : [];
  byId('details').replaceChildren(
    html('h2', {}, `${id}: ${standing}`),
    listOf('settings', Object.entries(settings)),
    ...problems.map((text) => html('p', { class: 'bad' }, text)),
    ...command('rebuild', "In this page's folder, to build it and check every byte:"),
    ...command('build', "As a plain build, in this page's folder:"),
    listOf(
      'figures',
      known.map(({ name }) => [name, `${own[name].text} (${own[name].kind})`]),
    ),
  );
}

function choose(point) {
  chosen = point;
  for (const element of document.querySelectorAll('[data-id]'))
    element.classList.toggle('chosen', element.dataset.id === point.id);
  show(point);
}

function pointUnder({ target }) {
  const id = target.closest('[data-id]')?.dataset.id;
  return points.find((point) => point.id === id);
}

function onPick(event) {
  const point = pointUnder(event);
  if (!point || (event.type === 'keydown' && event.key !== 'Enter')) return;
  choose(point);
  byId('details').scrollIntoView({ block: 'nearest' });
}

const placeOfObjective = (index) => axes.findIndex(({ name }) => name === objectives[index]?.figure);
const startsAt = { x: placeOfObjective(0), y: placeOfObjective(1) };
for (const [side, index] of Object.entries(startsAt)) {
  byId(side).append(...axes.map(({ name, title }) => new Option(title, name)));
  byId(side).selectedIndex = index >= 0 ? index : figures.length;
}
byId('colour').append(...keys.map((key) => new Option(key)));
byId('controls').addEventListener('change', draw);
byId('plot').addEventListener('pointerover', (event) => show(pointUnder(event) ?? chosen));
byId('plot').addEventListener('pointerleave', () => show(chosen));
for (const type of ['click', 'keydown']) document.addEventListener(type, onPick);
byId('explorer').hidden = false;
choose(chosen);
draw();
