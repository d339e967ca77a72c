import { compose, filterXml, indent, maskPattern, maxTextLength, skipElement } from 'staxkit';
import { expect, test } from 'vitest';
import { cut, utf8 } from '../../support/reading.js';

test.each([
  ['a layout', [maxTextLength(5), indent()]],
  ['a pattern', [maskPattern(/é+x/)]],
])('the few events that %s holds of much input come out as they were written', (_, later) => {
  const row = `é<big>${'<a>1</a>'.repeat(9000)}</big>é&#65;<!--c--><big>${'x'.repeat(70_000)}</big><![CDATA[é]]>`;
  const kept = `<p k='1' xmlns:q="urn:q"><q:a/><b>some text</b></p>`;
  const xml = `<!DOCTYPE r [<!ENTITY e "v">]><r>${`<s>${row.repeat(3)}x&e;</s>${kept}`.repeat(8)}</r>`;
  const expected = filterXml(filterXml(xml, skipElement('//big')), compose(...later));
  const filter = compose(skipElement('//big'), (reader, writer) => compose(...later).filter(reader, writer));
  for (const each of [filter, compose(skipElement('//big'), ...later.slice(-1))]) {
    const wanted = each === filter ? expected : filterXml(filterXml(xml, skipElement('//big')), later.at(-1));
    expect(filterXml(cut(utf8(xml), [60_000]), each)).toBe(wanted);
  }
});
