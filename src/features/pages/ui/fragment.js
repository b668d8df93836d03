/** Reads `#name=value` from the address, and removes it so that it stays out of the history. */
export function takeFromFragment(name) {
  const fragment = new URLSearchParams(location.hash.slice(1));
  const value = fragment.get(name);
  if (value === null) return undefined;
  fragment.delete(name);
  history.replaceState(null, '', Object.assign(new URL(location.href), { hash: `${fragment}` }));
  return value;
}
