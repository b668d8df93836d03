import { refused, startApp } from './app.js';

/**
 * An app in which one request can be held up after its token was accepted, as a full hasher or a
 * locked database would hold it. `whileWaiting(request, meanwhile)` returns that request's answer.
 */
export async function startWithWaitingRoom(settings) {
  let hold;
  const toCaller = async (caller, req) => (req.get('X-Wait') && (await hold()), caller);
  const app = await startApp(settings, { toCaller });

  async function whileWaiting(request, meanwhile) {
    let done;
    hold = () => (done = Promise.resolve(meanwhile()));
    const response = await request.set('X-Wait', 'yes');
    await done;
    return response;
  }

  /** The request of a user who is disabled while it waits is refused. */
  async function expectTooLate(user, request) {
    const other = await app.signUpAdmin();
    const disable = () => other.patch(`/admin/users/${user.id}`, { disabled: true }).expect(200);
    refused(401, 'jwt_revoked')(await whileWaiting(request, disable));
  }
  return { ...app, whileWaiting, expectTooLate };
}
