import { createWriter } from '../dist/index.mjs';

const [WIDTH, ROW, LEFT, TOP] = [720, 30, 140, 52];

/** A bar chart as SVG. The first bar is the one to stand out. */
export function drawChart(title, bars) {
  const writer = createWriter({ indent: 2 });
  const element = (name, attributes, text) => {
    writer.writeStartElement(name, 'http://www.w3.org/2000/svg');
    for (const [key, value] of Object.entries(attributes)) writer.writeAttribute(key, String(value));
    if (text !== undefined) writer.writeCharacters(text);
    if (name !== 'svg') writer.writeEndElement();
  };
  const height = TOP + ROW * bars.length + 12;
  const longest = Math.max(...bars.map(({ value }) => value));
  element('svg', {
    width: WIDTH,
    height,
    viewBox: `0 0 ${WIDTH} ${height}`,
    role: 'img',
    'font-family': 'system-ui, sans-serif',
    'font-size': 14,
    fill: '#1c2430',
  });
  element('title', {}, title);
  element('rect', { width: WIDTH, height, rx: 8, fill: '#fff' });
  element('text', { x: 20, y: 30, 'font-size': 16, 'font-weight': 600 }, title);
  bars
    .toSorted((a, b) => b.value - a.value)
    .forEach((bar, row) => {
      const y = TOP + row * ROW;
      const width = Math.round(((WIDTH - LEFT - 70) * bar.value) / longest);
      element('text', { x: LEFT - 10, y: y + 15, 'text-anchor': 'end' }, bar.name);
      element('rect', {
        x: LEFT,
        y,
        width,
        height: 20,
        rx: 3,
        fill: bar === bars[0] ? '#0b6bcb' : '#9aa7b5',
      });
      element('text', { x: LEFT + width + 8, y: y + 15 }, String(Math.round(bar.value)));
    });
  return `${writer}\n`;
}
