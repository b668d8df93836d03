// The line at the top of the page that says whose credentials the next call sends.
const line = document.querySelector('#caller');

let caller;

function describe({ scheme, username, accessToken, user, sub, role, roles, tenant, exp, isEnded }) {
  if (scheme) return `Authorized by ${scheme}${username ? ` as ${username}` : ''}.`;
  if (!accessToken) return 'Not authorized. Run POST /auth/login.';

  const name = user?.email ?? user?.username ?? sub;
  if (!name) return 'Authorized with a token that names nobody.';
  if (isEnded) return `The login of ${name} has ended. Run POST /auth/login.`;
  const expiry = new Date(exp * 1000);
  if (expiry <= new Date()) return `The token of ${name} has expired. Refresh it, or log in again.`;

  const held = [roles ?? role ?? []].flat().join(', ');
  return [
    `Authorized as ${name}`,
    held ? `role ${held}` : 'no role',
    tenant && `tenant ${tenant}`,
    exp && `expires at ${expiry.toLocaleTimeString([], { timeStyle: 'short' })}`,
  ]
    .filter(Boolean)
    .join(' · ');
}

export function showCaller(next) {
  caller = next;
  const text = describe(caller);
  // A screen reader would read the same words out again.
  if (line.textContent !== text) line.textContent = text;
}

// A token expires without any event.
setInterval(() => caller && showCaller(caller), 1000);
