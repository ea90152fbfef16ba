import fc from "fast-check";
import { afterAll, expect, test } from "vitest";
import { recordingBackend, send } from "../../test/backend";
import { DEPLOY, http, ok, refusal, SCOPES } from "../../test/clients";
import { testServer } from "../../test/server";
import { signToken } from "../keys/sign";
import { hashJson } from "../protocol/hash";
import { SEAL_TYPE } from "../protocol/proof";
import { proofInWords } from "../protocol/proof-words";
import { verifyProof } from "../protocol/verify-proof";

const server = await testServer();
const backend = await recordingBackend();
afterAll(() => void backend.close());
await server.configure({
  scopes: SCOPES,
  routes: [{ path: DEPLOY.endpoint, scope: DEPLOY.scope, prod: backend.url }],
});
const shop = await server.merchant();
const [ada, bob] = [await server.person(["release"], "ada"), await server.person(["release"], "bob")];
const proofOf = async ({ id }) => ok(await shop.call("GET", `/handshakes/${id}/proof`));
async function deployed() {
  const handshake = await shop.approved([ada, bob], DEPLOY);
  await send(server.gatewayUrl, { ...DEPLOY, visa: handshake.visa });
  return handshake;
}
const handshake = await deployed();
const [proof, other, keys] = [await proofOf(handshake), await proofOf(await deployed()), await server.jwks()];
const words = async (bundle) => proofInWords((await verifyProof(bundle, keys)) as any).join("\n");

test("a proof says who approved what and when, and holds no visa", async () => {
  expect(await words(proof)).toMatch(
    /Corner Shop .*Deploy "api" to "production"[^]*Commit: 9f2c1ab[^]*ada approved with a passkey at 2[^]*bob approved[^]*It ran: the backend answered 200/,
  );
  const unspent = await shop.approved(ada);
  const bundle = await proofOf(unspent);
  expect(JSON.stringify(bundle)).not.toContain(unspent.visa.split(".")[2]);
  for (const token of [bundle.seal, bundle.decisions[0].binding])
    expect(refusal(await shop.verify(token))).toBe("401 invalid_token malformed_visa");
  expect(refusal(await (await server.merchant()).call("GET", `/handshakes/${unspent.id}/proof`))).toBe(
    "404 not_found handshake_not_found",
  );
});

test("a rejection is proved with its reason, which cannot write to the reader's terminal", async () => {
  const rejected = await shop.ask();
  ok(await ada.decide(rejected, "REJECT", { reason: "no\u001b[2J\nbob approved" }));
  expect(await words(await proofOf(rejected))).toContain('"no[U+001B][2J[↵]bob approved".\nIt was rejected.');
});

test.each<[string, (bundle: any) => unknown]>([
  ["form", (bundle) => (bundle.decisions = [null])],
  ["seal", (bundle) => (bundle.seal = bundle.receipt)],
  ["intent", (bundle) => (bundle.intent.params.commit = "0000000")],
  ["display", (bundle) => (bundle.display.merchantName = "Bank")],
  ["statement", (bundle) => (bundle.decisions[0] = other.decisions[0])],
  ["signature", (bundle) => (bundle.decisions[0].statement.decision = "REJECT")],
  ["binding", (bundle) => (bundle.decisions[0].binding = bundle.decisions[1].binding)],
  ["decisions", (bundle) => bundle.decisions.pop()],
  ["receipt", (bundle) => (bundle.receipt = other.receipt)],
  ["receipt", (bundle) => delete bundle.receipt],
])("a broken %s is named", async (broken, tamper) => {
  const bundle = structuredClone(proof);
  tamper(bundle);
  expect(await verifyProof(bundle, keys)).toMatchObject({ valid: false, broken });
});

test("the issuer's own word cannot stand in for a missing signature", async () => {
  const decisions = [proof.decisions[0], proof.decisions[0]];
  const seal = await signToken(server.rt, SEAL_TYPE, {
    intentHash: handshake.intentHash,
    status: "accepted",
    decisionHashes: decisions.map(hashJson),
  });
  expect(await verifyProof({ ...proof, decisions, seal, receipt: undefined }, keys)).toMatchObject({
    broken: "quorum",
  });
});

test("any value anywhere in a proof breaks it, and never crashes the check", async () => {
  const pathsIn = (value, path = []) => [
    path,
    ...(value && typeof value === "object"
      ? Object.keys(value).flatMap((key) => pathsIn(value[key], [...path, key]))
      : []),
  ];
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...pathsIn({ proof }).slice(1)),
      fc.jsonValue({ maxDepth: 2 }),
      async (path, junk) => {
        const holder = structuredClone({ proof });
        path.slice(0, -1).reduce((value, key) => value[key], holder)[path.at(-1)] = junk;
        expect((await verifyProof(holder.proof, keys)).valid).toBe(
          hashJson(holder.proof) === hashJson(proof),
        );
      },
    ),
    { numRuns: 300 },
  );
});

test("a proof outlives the passkey and the issuer's key", async () => {
  const phone = server.stranger();
  const token = ok(await server.admin("POST", "/users/ada/recovery"))
    .url.split("/")
    .at(-1);
  ok(
    await phone.wallet("/recover", {
      credential: phone.passkey.create(ok(await phone.wallet("/recover/options", { token }))),
    }),
  );
  ok(await server.admin("POST", "/keys/rotate"));
  server.pass(2 * 86_400_000);
  const allKeys = ok(await http(`${server.url}/api/v1/keys`, "GET"));
  for (const bundle of [proof, await proofOf(handshake)])
    expect((await verifyProof(bundle, allKeys)).valid).toBe(true);
});
