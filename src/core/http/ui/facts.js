/** What the server wrote into this page: the core's facts, and the `pageFacts` of each feature. */
export const facts = JSON.parse(document.querySelector('#facts')?.textContent ?? '{}');
