export const canUsePasskeys = Boolean(globalThis.PublicKeyCredential?.parseRequestOptionsFromJSON);

async function prompt(method, publicKey) {
  try {
    return (await navigator.credentials[method]({ publicKey })).toJSON();
  } catch (cause) {
    const isDuplicate = cause.name === 'InvalidStateError';
    const message = isDuplicate
      ? 'This device has your passkey already.'
      : 'No passkey was used. Try again.';
    throw new Error(message, { cause });
  }
}

export const createPasskey = (options) =>
  prompt('create', PublicKeyCredential.parseCreationOptionsFromJSON(options));

export const usePasskey = (options) =>
  prompt('get', PublicKeyCredential.parseRequestOptionsFromJSON(options));
