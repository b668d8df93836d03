/** Opens an operation, and presses Execute on its example as it stands. */
export async function execute(page, operationId, mediaType) {
  const operation = page.locator(`.opblock[id$="-${operationId}"]`);
  const isOpen = (await operation.getAttribute('class')).includes('is-open');
  if (!isOpen) await operation.locator('.opblock-summary-control').click();
  if (mediaType) await operation.getByLabel('Request content type').selectOption(mediaType);
  const clear = operation.getByRole('button', { name: 'Clear' });
  if (await clear.isVisible()) await clear.click();
  await operation.getByRole('button', { name: 'Execute' }).click();
  const answer = operation.locator('.live-responses-table tbody');
  return {
    status: Number((await answer.locator('.response-col_status').innerText()).match(/\d+/)),
    text: await answer.innerText(),
  };
}
