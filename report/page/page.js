// Steps through the run on the page that --html writes. The user's text reaches the page only as text nodes.
'use strict';

const steps = JSON.parse(document.getElementById('run').textContent);
const byId = (id) => document.getElementById(id);
const colourOf = (thread) => `var(--thread${thread % 4})`;
let current = 0;

function add(parent, tag, attributes = {}, text = '') {
  const node = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
  return parent.appendChild(node);
}

function highlight(table, rows) {
  for (const row of table.querySelectorAll('.current')) row.classList.remove('current');
  for (const row of rows) row.classList.add('current');
  const pane = table.closest('.scroll');
  if (rows.length > 0) pane.scrollTop = rows[0].offsetTop - pane.clientHeight / 2;
}

function showSource(step) {
  highlight(byId('source'), [byId(step.line)].filter(Boolean));
  for (const marker of document.querySelectorAll('.marker')) marker.remove();
  step.threads.forEach((thread, index) => {
    const cell = byId(thread.next)?.querySelector('.markers');
    if (!cell) return;
    const title = `thread ${index + 1} runs this line next`;
    add(cell, 'span', {class: 'marker', style: `color: ${colourOf(index)}`, title}, `${index + 1}\u25b8`);
  });
}

function showThreads(step) {
  byId('threads').replaceChildren();
  step.threads.forEach((thread, index) => {
    const row = add(byId('threads'), 'tr');
    add(row, 'td', {style: `color: ${colourOf(index)}; white-space: nowrap`}, `thread ${index + 1}`);
    add(row, 'td', {}, thread.operation || 'idle');
    add(row, 'td', {}, thread.locals.map((slot) => `${slot.name} = ${slot.value}`).join(', '));
  });
}

const differs = (slot, earlier) => earlier?.find((other) => other.name === slot.name)?.value !== slot.value;

function showAutomata(step, before) {
  byId('automata').replaceChildren();
  for (const copy of step.automata) {
    const row = add(byId('automata'), 'tr', {class: before && differs(copy, before.automata) ? 'changed' : ''});
    add(row, 'td', {}, copy.name);
    add(row, 'td', {}, copy.value);
  }
}

// An address keeps its place in the picture for the whole run, so that only what changes moves.
const kLine = 20;
const kGap = 44;
const kLetter = 8;
const largest = (numbers) => numbers.reduce((a, b) => Math.max(a, b), 0);
const slotText = (slot) => `${slot.name}: ${slot.value}`;
const titleOf = (cell) => `${cell.name} ${cell.status === 'allocated' ? cell.type : cell.status}`;
const widthFor = (texts) => 16 + kLetter * largest(texts.map((text) => text.length));
const everyCell = steps.flatMap((step) => step.heap);
const addresses = [...new Set(everyCell.map((cell) => cell.address))];
const everyStore = steps.flatMap((step) => step.threads.flatMap((thread) => thread.buffer));
const bufferTitle = (index) => `buffer ${index + 1}`;
const globalsWidth = widthFor([
  everyStore.length > 0 ? bufferTitle(9) : 'globals',
  ...[...everyStore, ...steps.flatMap((step) => step.globals)].map(slotText),
]);
const cellWidth = widthFor(everyCell.flatMap((cell) => [titleOf(cell), ...cell.fields.map(slotText)]));
const rowHeight = kLine * (largest(everyCell.map((cell) => cell.fields.length)) + 1 + steps[0].threads.length) + kGap;

function placeOf(address) {
  const room = byId('heap').parentNode.clientWidth - globalsWidth - kGap / 2;
  const columns = Math.max(2, Math.floor(room / (cellWidth + kGap)));
  const index = addresses.indexOf(address);
  return {
    x: globalsWidth + kGap + (index % columns) * (cellWidth + kGap),
    y: kGap + Math.floor(index / columns) * rowHeight,
  };
}

// An arrow to the box on the right goes straight. Any other runs along the gaps, so that it crosses no box.
function edgePath(x, y, target, lane) {
  const end = {x: target.x - 2, y: target.y + kLine / 2};
  if (target.x > x && target.x - x <= kGap) {
    return `M${x},${y} C${x + kGap / 2},${y} ${end.x - kGap / 2},${end.y} ${end.x},${end.y}`;
  }
  const shift = 5 * (lane % 5);
  return `M${x},${y} h${6 + shift} V${target.y - 14 - shift} H${target.x + 14 + 2 * shift} V${target.y - 2}`;
}

function drawBox(step, box, edges) {
  const {x, y, width} = box;
  const group = add(byId('boxes'), 'g', {class: box.status});
  add(group, 'rect', {x, y, width, height: kLine * (1 + Math.max(1, box.slots.length))});
  add(group, 'rect', {x, y, width, height: kLine, class: 'title'});
  add(group, 'text', {x: x + 8, y: y + 15, 'font-weight': 'bold'}, box.title);
  box.slots.forEach((slot, index) => {
    const top = y + kLine * (index + 1);
    add(group, 'text', {x: x + 8, y: top + 15, class: differs(slot, box.earlier) ? 'changed' : ''}, slotText(slot));
    const target = step.heap.find((cell) => cell.address === slot.target);
    if (!target) return;
    const d = edgePath(x + width, top + kLine / 2, placeOf(slot.target), edges.childElementCount);
    add(edges, 'path', {d, class: target.status === 'free' ? 'edge dangling' : 'edge'});
  });
  return group;
}

// Under TSO each thread's store buffer stands below the globals, with its oldest store first.
function drawBuffers(step, before, edges) {
  let y = kGap + kLine * (2 + Math.max(1, step.globals.length));
  step.threads.forEach((thread, index) => {
    const box = {title: bufferTitle(index), status: 'buffer', slots: thread.buffer, earlier: before?.threads[index].buffer};
    drawBox(step, {x: 1, y, width: globalsWidth - 1, ...box}, edges);
    y += kLine * (2 + Math.max(1, thread.buffer.length));
  });
}

function showHeap(step, before) {
  byId('boxes').replaceChildren();
  const edges = add(byId('boxes'), 'g');
  const globals = {title: 'globals', status: '', slots: step.globals, earlier: before?.globals};
  drawBox(step, {x: 1, y: kGap, width: globalsWidth - 1, ...globals}, edges);
  if (everyStore.length > 0) drawBuffers(step, before, edges);
  for (const cell of step.heap) {
    const {x, y} = placeOf(cell.address);
    const earlier = before?.heap.find((other) => other.address === cell.address)?.fields;
    const box = {x, y, width: cellWidth, title: titleOf(cell), status: cell.status, slots: cell.fields, earlier};
    const group = drawBox(step, box, edges);
    let below = y + kLine * (1 + Math.max(1, cell.fields.length)) + 15;
    step.threads.forEach((thread, index) => {
      const names = thread.locals.filter((slot) => slot.target === cell.address).map((slot) => slot.name);
      if (names.length === 0) return;
      add(group, 'text', {x, y: below, style: `fill: ${colourOf(index)}`}, `${index + 1}: ${names.join(', ')}`);
      below += kLine;
    });
  }
  const drawn = byId('boxes').getBBox();
  byId('heap').setAttribute('width', drawn.x + drawn.width + 2);
  byId('heap').setAttribute('height', drawn.y + drawn.height + 2);
}

function show(index) {
  current = Math.min(Math.max(index, 0), steps.length - 1);
  const step = steps[current];
  const before = steps[current - 1];
  byId('slider').value = current;
  byId('caption').textContent = `Step ${current} of ${steps.length - 1}: ${step.caption}`;
  const rows = [...byId('steps').querySelectorAll('tr[data-last]')];
  highlight(byId('steps'), rows.filter((row) => row.dataset.first <= current && current <= row.dataset.last));
  for (const event of document.querySelectorAll('.event')) {
    event.classList.toggle('current', Number(event.dataset.last) === current);
  }
  showSource(step);
  showThreads(step);
  showAutomata(step, before);
  showHeap(step, before);
}

const moves = {first: () => 0, back: () => current - 1, next: () => current + 1, last: () => steps.length};
const keys = {Home: 'first', ArrowLeft: 'back', ArrowRight: 'next', End: 'last'};
for (const [id, move] of Object.entries(moves)) byId(id).addEventListener('click', () => show(move()));
byId('slider').addEventListener('input', (event) => show(Number(event.target.value)));
document.addEventListener('keydown', (event) => {
  if (!keys[event.key] || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  show(moves[keys[event.key]]());
});
document.addEventListener('click', (event) => {
  const link = event.target.closest('[data-last]');
  if (link) show(Number(link.dataset.last));
});
window.addEventListener('resize', () => show(current));
show(Number(/^#step-(\d+)$/.exec(location.hash)?.[1] ?? steps.length));
