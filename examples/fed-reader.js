// A reader that is fed chunks as they arrive, cut anywhere. It never waits: it gives what is complete so far.
import { createAsyncReader, EventType } from 'staxkit';

const chunks = ['<feed><price of="AC', 'ME">12.', '5</price><pri', 'ce of="INITECH">7</price>', '</feed>'];
const reader = createAsyncReader();

function drain() {
  for (const type of reader) {
    if (type !== EventType.START_ELEMENT || reader.getLocalName() !== 'price') continue;
    // If the element has not arrived in full, this start tag comes again once it has.
    if (reader.bufferElement()) console.log(`${reader.getAttributeValue('of')}: ${reader.getElementText()}`);
  }
}

for (const chunk of chunks) {
  console.log(`(fed ${chunk})`);
  reader.feedInput(chunk);
  drain();
}
reader.endOfInput();
drain();
