/** Where to go once logged in: the `returnTo` of the address, if that is on this site. */
export function destination() {
  const asked = new URLSearchParams(location.search).get('returnTo');
  // Judged after parsing, as the browser reads `//host` and `/\host` as other sites.
  const url = asked && URL.canParse(asked, location.href) && new URL(asked, location.href).href;
  return url && url.startsWith(`${location.origin}/`) ? url : 'account';
}

/** Someone who follows this link between logging in and registering still ends up there. */
export const keepDestination = (link) => void (link.search = location.search);
