import type { PublicKeyCredentialRequestOptionsJSON } from "@simplewebauthn/server";
import { change } from "../ledger/change";
import { startSession, type SignIn } from "../people/sessions";
import { personOf } from "../people/usernames";
import type { Runtime } from "../runtime/runtime";
import { admitSigner, assertionOptions, verifyAssertion } from "./assertions";
import { claimedChallenge, consumeChallenge, issueChallenge } from "./challenges";
import type { Assertion } from "./credentials";

export async function loginOptions(rt: Runtime): Promise<PublicKeyCredentialRequestOptionsJSON> {
  return assertionOptions(rt, await issueChallenge(rt, "login"));
}

export async function login(rt: Runtime, credential: Assertion): Promise<SignIn> {
  const challenge = claimedChallenge(credential);
  const signer = await verifyAssertion(rt, credential, challenge);
  return change(rt, async (tx) => {
    await consumeChallenge(rt, tx, "login", challenge);
    const user = await admitSigner(rt, tx, signer);
    tx.record("user.signed_in", { userId: user.id });
    return { user: personOf(user), sessionToken: await startSession(rt, tx, user.id) };
  });
}
