import { posix } from 'node:path';

const LINK = /\[([^\]]*)\]\(([^)]+)\)/g;

/** As GitHub makes them. */
const anchorOf = (heading) =>
  heading
    .toLowerCase()
    .replace(/^#+ |[^\p{L}\p{N}_ -]/gu, '')
    .replaceAll(' ', '-');

/**
 * A page without what is gone: `files`, `sections` as page#anchor, and `settings`. A table row that
 * begins with one goes too, and any other link to one becomes plain text.
 */
export function prunePage(text, page, { files, sections, settings }) {
  function isGone(link) {
    const [path, anchor] = link.split('#');
    const target = path ? posix.join(posix.dirname(page), path) : page;
    return (
      files.some((file) => `${target}/`.startsWith(`${file}/`)) ||
      sections.includes(`${target}#${anchor}`)
    );
  }
  function staysAsLine(line) {
    const link = /^(?:\| \[.*?\]\(|<img src=")([^)"]+)/.exec(line)?.[1];
    const setting = /^\| `(\w+)`/.exec(line)?.[1];
    const declares = page === 'docs/settings.md' && settings.some((name) => line.includes(name));
    return !(link && isGone(link)) && !(setting ? settings.includes(setting) : declares);
  }
  const staysAsSection = (section) => !isGone(`#${anchorOf(section.split('\n')[0])}`);

  return text
    .split(/^(?=##+ )/m)
    .filter(staysAsSection)
    .map((section) => {
      const rest = section
        .split('\n')
        .filter(staysAsLine)
        .join('\n')
        .replace(/^\|.*\n\| -.*\n(?!\|)/gm, '')
        .replace(LINK, (link, words, target) => (isGone(target) ? words : link));
      const isEmptied = rest !== section && !rest.trim().includes('\n');
      return isEmptied ? '' : rest;
    })
    .join('');
}

/** .env.example without these settings, nor the heading of a group that had no others. */
export const pruneEnvExample = (text, settings) =>
  text
    .trimEnd()
    .split('\n\n')
    .flatMap((group) => {
      const lines = group.split('\n');
      const rest = lines.filter((line) => !settings.some((name) => line.includes(` ${name}`)));
      return rest.length > 1 || rest.length === lines.length ? `${rest.join('\n')}\n` : [];
    })
    .join('\n');
