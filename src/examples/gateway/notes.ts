// The resource service. It judges the client's own token.
import { z } from 'zod';
import type { Caller } from '../../guards/caller.js';
import { about, allOf, allow } from '../../http/access.js';
import { del, get, post, type Route } from '../../http/route.js';
import { pageOf, PageQuery, paginate, text, Timestamp } from '../../http/schemas.js';
import type { Database } from '../../platform/database.js';
import type { Attachment, Stores } from '../../services.js';

const Note = z
  .object({ id: z.string(), text: z.string(), ownerId: z.string(), createdAt: Timestamp })
  .meta({ id: 'Note' });

/** A token with no tenant sees only the notes that have none. */
const tenantOf = ({ claims }: Caller): string | null =>
  typeof claims.tenant === 'string' ? claims.tenant : null;

const ownNote = (db: Database) =>
  about('note', {
    load: (id, caller) => db.note.findUnique({ where: { id, tenant: tenantOf(caller) } }),
    needs: "the note's owner or ADMIN",
    permits: (note, caller) => note.ownerId === caller.id || caller.authorities.includes('ADMIN'),
  });

export const noteRoutes = ({ db, clock }: Pick<Stores, 'db' | 'clock'>): Route[] => [
  get(
    '/resource',
    {
      summary: 'List your notes',
      access: allow('resource.read'),
      query: PageQuery,
      returns: pageOf(Note),
    },
    ({ query, caller }) =>
      paginate(query, 'asc', (after, slice) =>
        db.note.findMany({
          where: { ownerId: caller.id, tenant: tenantOf(caller), ...after },
          ...slice,
        }),
      ),
  ),

  post(
    '/resource',
    {
      summary: 'Write a note',
      access: allow('resource.write'),
      body: z.strictObject({ text: text(2000).meta({ example: 'Oil the hinges.' }) }),
      status: 201,
      returns: Note,
    },
    ({ body, caller }) =>
      db.note.create({
        data: { ...body, ownerId: caller.id, tenant: tenantOf(caller), createdAt: clock() },
      }),
  ),

  get(
    '/resource/:id',
    { summary: 'Read a note', access: allOf(allow('resource.read'), ownNote(db)), returns: Note },
    ({ note }) => note,
  ),

  del(
    '/resource/:id',
    { summary: 'Delete a note', access: allOf(allow('resource.write'), ownNote(db)) },
    ({ note }) => db.note.deleteMany({ where: { id: note.id } }),
  ),
];

export const notes: Attachment = {
  name: 'notes',
  onDelete: (tx, ownerId) => tx.note.deleteMany({ where: { ownerId } }),
};
