import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { startApp } from '../support/app.js';
import { scratchFolder } from '../support/scratch.js';

const factsIn = (html) => JSON.parse(/id="facts">(.*?)<\/script>/.exec(html)[1]);

test('a ui folder adds pages, scripts, styles and facts, and replaces a file, with no feature', async () => {
  const folder = scratchFolder();
  const motto = '</script><!-- $& {{title}}';
  const app = await startApp(
    { APP_NAME: 'A & <B>' },
    { features: {}, ui: pathToFileURL(folder), pageFacts: () => ({ motto }) },
  );
  for (const name of ['a.own.js', 'b.all.js', 'c.other.js', 'theme.css', 'icon.svg'])
    writeFileSync(join(folder, name), 'mine');
  writeFileSync(join(folder, 'own.html'), '<h1>Own</h1>');

  const { text, headers } = await app.get('/ui/own').expect(200);
  expect(headers['content-security-policy']).toContain("script-src 'self';");
  expect(text).toContain('<title>Own · A &#38; &#60;B&#62;</title>');
  expect(text.match(/[\w.]+\.(js|css)\b/g)).toEqual([
    'style.css',
    'theme.css',
    'b.all.js',
    'a.own.js',
  ]);
  expect(factsIn(text)).toMatchObject({ motto, pages: ['reset-password', 'verify-email', 'own'] });
  await app.get('/ui/own.html').expect(200, text);
  expect(`${(await app.get('/ui/icon.svg')).body}`).toBe('mine');

  expect((await app.get('/ui/reset-password')).text).not.toContain('b.all.js');
  for (const path of ['/ui/login', '/ui/layout']) await app.get(path).expect(401);
});

test('a ui folder that does not exist stops the start', async () => {
  const ui = pathToFileURL(join(scratchFolder(), 'nowhere'));
  await expect(startApp({}, { ui })).rejects.toThrow(/nowhere is declared as ui/);
});
