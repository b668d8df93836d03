import { writeFile } from 'node:fs/promises';
import { SetupError } from '../../errors.js';
import { paginate } from '../../http/schemas.js';
import { writeNewFile } from '../../platform/new-file.js';
import type { Stores } from '../../services.js';
import { audit } from '../audit/audit.js';
import type { Format } from './format.js';
import { recordOf } from './record.js';

const BATCH = 2000;

async function requireNoLoss({ db, attachments }: Stores): Promise<void> {
  const lost: string[] = [];
  for (const { name, countUnexported } of attachments) {
    const count = await countUnexported?.(db);
    if (count) lost.push(`${name} (${count})`);
  }
  if (lost.length > 0)
    throw new SetupError(`An export leaves out ${lost.join(', ')}. Add --allow-loss to go on.`);
}

/** Returns how many users were written. */
export async function exportUsers(
  stores: Stores,
  format: Format,
  path: string,
  allowLoss: boolean,
): Promise<number> {
  if (!allowLoss) await requireNoLoss(stores);
  let count = 0;

  async function* chunks(): AsyncGenerator<string> {
    yield format.start;
    let cursor: string | undefined;
    do {
      const page = await paginate({ limit: BATCH, cursor }, 'asc', (where, slice) =>
        stores.db.user.findMany({ where, ...slice }),
      );
      yield page.items.map((user) => format.write(recordOf(user), count++)).join('');
      cursor = page.nextCursor ?? undefined;
    } while (cursor);
    yield format.end;
  }

  await writeNewFile(path, (draft) => writeFile(draft, chunks()));
  await audit(stores, 'users_exported', {});
  return count;
}
