import { ok, type Person } from "./clients";

/** The header that carries a fresh passkey check by `person`. */
export async function confirmationBy(person: Person) {
  const options = ok(await person.wallet("/confirm/options"));
  return { "vfa-confirmation": JSON.stringify(person.passkey.get(options)) };
}

/** A call to the operator API as the console makes it, with a sign-in and a passkey check. */
export async function confirmedCall(person: Person, method, path, body?) {
  return person.call(method, `/admin${path}`, body, await confirmationBy(person));
}
