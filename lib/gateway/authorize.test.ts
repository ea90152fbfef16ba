import { readFileSync, rmSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { recordingBackend, send } from "../../test/backend";
import { PAYMENT, refusal, SCOPES } from "../../test/clients";
import { startNginx, systemProgram } from "../../test/nginx";
import { sparePort } from "../../test/ports";
import { scratchFolder } from "../../test/process";
import { testServer } from "../../test/server";

const server = await testServer();
const backend = await recordingBackend();
afterAll(() => void backend.close());
await server.configure({
  scopes: SCOPES,
  routes: [
    { path: "/payments", scope: "payment:init", prod: backend.url, fallback: "prod" },
    { path: "/restart", scope: "plain", prod: backend.url },
  ],
});
const [shop, ada] = [await server.merchant(), await server.person()];
const approved = async (action) => ({ ...action, visa: (await shop.approved(ada, action)).visa });

describe("a proxy that sends the body", () => {
  const ask = (action, headers = {}) => {
    const length = String(JSON.stringify(PAYMENT.params).length);
    const original = {
      "x-original-method": "POST",
      "x-original-uri": action.endpoint,
      "x-original-content-length": length,
    };
    return send(server.gatewayUrl, {
      ...action,
      endpoint: "/_vfa/authorize",
      headers: { ...original, ...headers },
    });
  };

  test("is told yes once, and never by fallback", async () => {
    const action = await approved(PAYMENT);
    expect((await ask(action)).headers).toMatchObject({ "x-vfa-decision": "prod", "x-vfa-subject": ada.id });
    expect((await ask(action)).verdict).toBe("401 deny visa_spent");
    expect((await ask(PAYMENT)).verdict).toBe("401 deny missing_visa");
    expect(backend.received).toEqual([]);
  });

  test.each([
    [{ "x-original-content-length": "9999" }, "403 forbidden body_not_seen"],
    [{ "x-original-content-length": "" }, "403 forbidden body_not_seen"],
    [{ "content-type": "application/x-www-form-urlencoded" }, "403 forbidden unsigned_header"],
    [{ x_http_method_override: "DELETE" }, "403 forbidden unsigned_header"],
  ])("is refused with %j", async (headers, expected) => {
    expect(refusal(await ask(await approved(PAYMENT), headers))).toBe(expected);
  });
});

const nginx = systemProgram("nginx");
describe.skipIf(!nginx)("nginx auth_request, with the example configuration", () => {
  let url;
  beforeAll(async () => {
    const [folder, port] = [scratchFolder(), await sparePort()];
    url = `http://127.0.0.1:${port}`;
    const addresses = { 8080: url, 5000: backend.url, 3001: server.gatewayUrl };
    const conf = readFileSync("examples/nginx-authorize.conf", "utf8").replace(
      /127\.0\.0\.1:(\d+)/g,
      (_, port) => new URL(addresses[port]).host,
    );
    const stop = await startNginx(nginx, folder, port, conf);
    return () => stop().then(() => rmSync(folder, { recursive: true }));
  });

  test("passes a request with no body once, and nothing with a body that the gateway did not see", async () => {
    const action = await approved({ scope: "plain", endpoint: "/restart" });
    const statuses = [];
    for (const attempt of [
      { ...action, visa: undefined },
      { ...action, body: '{"all":true}', headers: { "x-original-content-length": "0" } },
      { ...action, body: '{"all":true}', headers: { "transfer-encoding": "chunked" } },
      await approved(PAYMENT),
      { ...action, headers: { "x-vfa-subject": "forged" } },
      action,
    ]) {
      statuses.push((await send(url, attempt)).status);
    }
    expect(statuses).toEqual([401, 403, 403, 403, 200, 401]);
    expect(backend.received).toMatchObject([
      { url: "/restart", body: "", headers: { "x-vfa-subject": ada.id } },
    ]);
  });
});
