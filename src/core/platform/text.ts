import iconv from 'iconv-lite';
import { isUtf8 } from 'node:buffer';

/** How a text file was saved. PowerShell writes UTF-16, and Excel Windows-1252. */
export function encodingOf(bytes: Buffer): 'utf16-le' | 'utf16-be' | 'utf8' | 'windows-1252' {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf16-le';
  if ((first === 0xfe && second === 0xff) || first === 0) return 'utf16-be';
  return isUtf8(bytes) ? 'utf8' : 'windows-1252';
}

/** A file's text, without its byte order mark. */
export const decodeText = (bytes: Buffer): string => iconv.decode(bytes, encodingOf(bytes));

/** Editors end a file with one. The look-behind keeps a long run of them from taking its square. */
export const withoutLastNewline = (text: string): string => text.replace(/(?<![\r\n])[\r\n]+$/, '');

export const escapeHtml = (text: string): string =>
  text.replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`);
