import {
  browserSupportsWebAuthn,
  startAuthentication,
  startRegistration,
  type AuthenticationResponseJSON,
  type PublicKeyCredentialCreationOptionsJSON,
  type PublicKeyCredentialRequestOptionsJSON,
  type RegistrationResponseJSON,
} from "@simplewebauthn/browser";
import { useBrowserValue } from "../ui/browser";

const USED_BEFORE = "vfa.passkey";

export function usePasskeySupport(): boolean {
  return useBrowserValue(browserSupportsWebAuthn, true);
}

/** A hint only: browsers do not say whether they hold a passkey. */
export function useKnownPasskey(): boolean {
  return useBrowserValue(
    () => withStorage((storage) => storage.getItem(USED_BEFORE) !== null) ?? false,
    false,
  );
}

export function signWithPasskey(
  optionsJSON: PublicKeyCredentialRequestOptionsJSON,
): Promise<AuthenticationResponseJSON> {
  return ceremony(
    startAuthentication({ optionsJSON }),
    "The passkey prompt was closed or found no passkey, so nothing was signed. Try again.",
  );
}

export function makePasskey(
  optionsJSON: PublicKeyCredentialCreationOptionsJSON,
): Promise<RegistrationResponseJSON> {
  return ceremony(
    startRegistration({ optionsJSON }),
    "The passkey prompt was closed, so no passkey was made. Try again.",
  );
}

async function ceremony<T>(prompt: Promise<T>, whenClosed: string): Promise<T> {
  try {
    const credential = await prompt;
    withStorage((storage) => storage.setItem(USED_BEFORE, "1"));
    return credential;
  } catch (cause) {
    const messages: Record<string, string> = {
      NotAllowedError: whenClosed,
      AbortError: whenClosed,
      InvalidStateError:
        "This device already holds one of your passkeys. Use another device or a security key.",
      SecurityError: "Passkeys need this wallet’s own https address. Open the original link again.",
    };
    const fallback =
      "This device could not use a passkey. Check that it has a screen lock, or try another device.";
    throw new Error(messages[(cause as Error).name] ?? fallback, { cause });
  }
}

function withStorage<T>(work: (storage: Storage) => T): T | undefined {
  try {
    return work(localStorage);
  } catch {
    // Storage is blocked.
    return undefined;
  }
}
