import { readFileSync } from "node:fs";
import { verifyProof } from "../lib/protocol/verify-proof";
import { recordingBackend, send } from "../test/backend";
import { DEPLOY, Merchant, ok, PAYMENT, SCOPES } from "../test/clients";
import { serve } from "../test/process";
import { loopbackResolver } from "../test/resolver";
import { DESKTOP, inspect, openDevice, PHONE } from "./devices";
import { test as base, expect, type Device } from "./fixtures";

/** Each test has an install of its own, with nothing configured. */
const test = base.extend<{ install: any; operator: Device }>({
  install: async ({ folder }, use, { testId }) => {
    const [resolver, backend] = [await loopbackResolver(), await recordingBackend()];
    const server = await serve({
      VFA_DATA_DIR: `${folder}/${testId}`,
      VFA_DNS_SERVERS: resolver.address,
      VFA_ALLOW_PRIVATE: "127.0.0.1",
      VFA_RATE_LIMITS: "off",
      VFA_SIGNUP: "invite",
    });
    const [invite] = await server.printed(/http:\S+\/wallet\/invite\/[\w-]+/);
    await use(Object.assign(server, { resolver, backend, invite }));
    await server.stop();
    resolver.close();
    backend.close();
  },
  operator: async ({ install, browser }, use) => {
    const device = await openDevice(browser, { ...DESKTOP, baseURL: install.url });
    await device.goto(install.invite);
    await device.button("Create passkey").click();
    await expect(device.heading("Overview")).toBeVisible();
    await use(device);
    await device.context().close();
    expect(device.faults).toEqual([]);
  },
});

const field = (device: Device, label: string) => device.getByLabel(label, { exact: true });
const go = (device: Device, name: string) =>
  device.getByRole("navigation").getByRole("link", { name }).click();

/** Opens a dialog, fills it in and submits it. */
async function answer(device: Device, opener: string, submit: string, fields: Record<string, string> = {}) {
  await device.button(opener).first().click();
  for (const [label, value] of Object.entries(fields))
    await device.getByRole("dialog").getByLabel(label, { exact: true }).fill(value);
  await device.getByRole("dialog").getByRole("button", { name: submit, exact: true }).click();
}

async function secretShown(device: Device) {
  const secret = await device.getByRole("dialog").locator("code").innerText();
  await device.button("Done").click();
  return secret;
}

async function inspectBoth(device: Device, name: string) {
  await expect(device.getByText("Loading…")).toHaveCount(0);
  await inspect(device, `console-${name}`);
  await device.setViewportSize(PHONE.viewport);
  await expect
    .poll(() => device.evaluate(() => document.documentElement.scrollWidth), name)
    .toBeLessThanOrEqual(PHONE.viewport.width);
  if (process.env.SCREENSHOTS)
    await device.screenshot({ path: `${process.env.SCREENSHOTS}/console-${name}-phone.png`, fullPage: true });
  await device.setViewportSize(DESKTOP.viewport);
}

test("from an empty install to a verified handshake, found in the console", async ({
  install,
  operator,
  browser,
}) => {
  test.slow();
  await expect(operator.heading("Get to your first handshake")).toBeVisible();
  await inspectBoth(operator, "empty");

  await operator.getByRole("link", { name: "Open the editor" }).click();
  await operator.button("Review and apply").click();
  await expect(operator.getByRole("region", { name: "Changes" })).toContainText("+ scopes:");
  await operator.verifies(false);
  await operator.button("Apply").click();
  await expect(operator.getByRole("dialog").getByRole("alert")).toContainText("passkey prompt was closed");
  await operator.verifies(true);
  await operator.button("Apply").click();
  await expect(operator.getByText("Version 1 is applied.")).toBeVisible();

  await go(operator, "Overview");
  await answer(operator, "New merchant", "Create merchant", {
    Id: "corner-shop",
    Name: "Corner Shop",
    "Allowed scopes": "payment:init",
    "Allowed origins": "shop.example",
  });
  await expect(field(operator, "Allowed origins")).toHaveAttribute("aria-invalid", "true");
  await expect(field(operator, "Allowed origins")).toBeFocused();
  await expect(field(operator, "Name")).toHaveValue("Corner Shop");
  await inspectBoth(operator, "form");
  await field(operator, "Allowed origins").fill("https://shop.example");
  await operator.button("Create merchant").click();
  const shop = new Merchant(install.url, "corner-shop", await secretShown(operator));

  await go(operator, "Merchants");
  await operator.getByRole("link", { name: "Corner Shop" }).click();
  await answer(operator, "Set domain", "Save domain", { Domain: "shop.example" });
  install.resolver.records.set("_vfa.shop.example", [
    await operator.getByText(/^vfa-verification=/).innerText(),
  ]);
  await operator.button("Check DNS").click();
  await expect(operator.getByText("The record is there.")).toBeVisible();

  await go(operator, "People");
  await answer(operator, "Invite someone", "Create invite", { Username: "ada" });
  const phone = await openDevice(browser, { ...PHONE, baseURL: install.url });
  await phone.goto(await secretShown(operator));
  await phone.button("Create passkey").click();
  await expect(phone.getByText("Signed in as ada")).toBeVisible();
  await go(operator, "Overview");
  const asked = await shop.ask();
  await expect(operator.getByRole("link", { name: "Pay 24.90 EUR" })).toContainText("Pending");
  await phone.goto((await shop.read(asked)).walletUrl);
  await expect(phone.getByRole("img", { name: "Verified domain" }).locator("..")).toHaveText("shop.example");
  await phone.button("Approve").click();
  await expect.poll(async () => (await shop.read(asked)).status).toBe("accepted");
  ok(await shop.verify((await shop.read(asked)).visa));
  await phone.goto("/console/merchants");
  await expect(phone.heading("The console is for operators")).toBeVisible();
  await inspect(phone, "console-gate");
  await phone.context().close();
  expect(phone.faults).toEqual([]);

  await go(operator, "Handshakes");
  await field(operator, "Scope").fill("payment init");
  await operator.button("Search").click();
  await expect(field(operator, "Scope")).toHaveAttribute("aria-invalid", "true");
  await expect(field(operator, "Scope")).toHaveValue("payment init");
  await field(operator, "Scope").clear();
  await field(operator, "Signed by").fill("nobody");
  await operator.button("Search").click();
  await expect(operator.getByText("No handshake matches.")).toBeVisible();
  await field(operator, "Signed by").fill("ada");
  await operator.button("Search").click();
  await operator.getByRole("link", { name: "approved by ada" }).click();
  await expect(operator.getByText("ada approved with a passkey")).toBeVisible();
  await expect(operator.getByText("Visa spent")).toBeVisible();
  const [download] = await Promise.all([
    operator.waitForEvent("download"),
    operator.button("Download proof").click(),
  ]);
  const proof = JSON.parse(readFileSync(await download.path(), "utf8"));
  expect((await verifyProof(proof, await install.jwks())).valid).toBe(true);

  await operator.button("Sign out").click();
  await operator.button("Sign in with a passkey").click();
  await expect(operator.getByText("ada approved with a passkey")).toBeVisible();
  await operator.goto(install.invite);
  await expect(operator.heading("This invite no longer works")).toBeVisible();

  await operator.context().clearCookies();
  await operator.goto((await shop.ask()).walletUrl);
  await expect(operator.getByText("Ask the operator for an invite link.")).toBeVisible();
});

test("an operator sees a working day, stops it, and proves it", async ({ install, operator }) => {
  test.slow();
  const { backend, gatewayUrl } = install;
  const config = {
    scopes: {
      ...SCOPES,
      refund: { ...SCOPES["payment:init"], title: "Refund {amount} {currency}", unattended: true },
    },
    routes: [{ path: "/services/:service/deploy", scope: "deploy:run", prod: backend.url }],
    rules: [
      { name: "no-large-refunds", scope: "refund", effect: "deny", when: "double(params.amount) > 500.0" },
      {
        name: "euros-only",
        scope: "payment:init",
        effect: "deny",
        when: "params.currency != 'EUR'",
        mode: "shadow",
      },
    ],
  };
  await install.configure(config);
  const shop = await install.merchant({ id: "corner-shop", scopes: ["payment:init", "refund"] });
  const ci = await install.merchant({ id: "ci", name: "Release pipeline", scopes: ["deploy:*"] });
  const [ada, grace] = [await install.person(["release"], "ada"), await install.person(["release"], "grace")];
  ok(await shop.call("POST", "/webhooks", { url: backend.url }));
  const limits = { amount: { max: "100.00" }, currency: { in: ["EUR"] } };
  ok(
    await ada.decide(
      ok(
        await shop.call("POST", "/mandates", {
          scopes: ["refund"],
          endpoints: ["POST /refunds"],
          limits,
          maxUses: 20,
          durationMs: 28_800_000,
        }),
      ),
    ),
  );
  ok(
    await grace.decide(
      await shop.ask({ ...PAYMENT, params: { amount: "310.00", currency: "USD" } }),
      "REJECT",
    ),
  );
  await shop.create({ scope: "refund", endpoint: "/refunds", params: { amount: "900.00", currency: "EUR" } });
  const deploy = await ci.approved([ada, grace], DEPLOY);
  for (const visa of [deploy.visa, deploy.visa, undefined, undefined])
    await send(gatewayUrl, { ...DEPLOY, visa });
  const pending = await shop.ask();

  await expect(operator.getByText("Missing visa")).toBeVisible();
  await expect(operator.getByText("Rule no-large-refunds")).toBeVisible();
  await operator.getByRole("radio", { name: "Week" }).click();
  await expect(operator.getByRole("definition")).toHaveText(["2", "1", "0", "4"]);
  await inspectBoth(operator, "overview");
  await answer(operator, "Kill switch", "Stop now");
  await expect(operator.alert()).toContainText("The kill switch is on.");
  expect((await shop.create()).body.reason).toBe("kill_switch");
  await answer(operator, "Lift the kill switch", "Resume");

  await operator.getByRole("link", { name: "approved by ada and grace" }).click();
  await expect(operator.getByText("The backend answered 200")).toBeVisible();
  await expect(operator.getByText("Asked of 2 members of release, to answer by")).toBeVisible();
  await inspectBoth(operator, "handshake");
  await go(operator, "Handshakes");
  await expect(operator.getByRole("link", { name: "Pending" })).toBeVisible();
  await inspectBoth(operator, "handshakes");
  await operator.getByRole("link", { name: "Pending" }).click();
  await answer(operator, "Cancel request", "Cancel it");
  await expect(operator.getByText("Handshake cancelled by operator")).toBeVisible();
  expect((await shop.read(pending)).status).toBe("cancelled");

  await operator.goto("/console/merchants/corner-shop");
  await answer(operator, "Add key", "Create key", { Label: "Checkout servers" });
  const rotated = new Merchant(install.url, shop.id, await secretShown(operator));
  await expect(operator.getByText("Delivered").first()).toBeVisible();
  await inspectBoth(operator, "merchant");
  ok(await install.admin("PATCH", "/merchants/corner-shop", { scopes: ["refund"] }));
  await field(operator, "Name").fill("Corner Shop & Café");
  await operator.button("Save settings").click();
  await expect(operator.heading("Corner Shop & Café")).toBeVisible();
  await expect(field(operator, "Allowed scopes")).toHaveValue("refund");
  await answer(operator, "Disable", "Disable merchant");
  await expect(operator.getByText("Revoked", { exact: true })).toBeVisible();
  expect((await rotated.create()).body.reason).toBe("merchant_disabled");

  await go(operator, "People");
  await expect(operator.getByRole("link", { name: "grace" })).toBeVisible();
  await inspectBoth(operator, "people");
  await operator.getByRole("link", { name: /^operator/ }).click();
  await answer(operator, "Set attribute", "Save attribute", { Name: "my team", Value: "<b>Platform</b>" });
  await expect(operator.getByRole("dialog").getByRole("alert")).toHaveText(/^This must be an attribute name/);
  await field(operator, "Name").fill("team");
  await operator.button("Save attribute").click();
  await expect(operator.getByText('"<b>Platform</b>"')).toBeVisible();
  await field(operator, "Groups").fill("release");
  await operator.button("Save groups").click();
  await expect(operator.alert()).toContainText("This is the last operator.");
  await inspectBoth(operator, "person");

  await go(operator, "Configuration");
  const editor = operator.getByRole("textbox", { name: "Configuration" });
  await editor.press("Control+Home");
  await editor.pressSequentially("rule: 1\n");
  await expect(operator.getByRole("list", { name: "Problems" })).toHaveText(
    "Line 1: rule is not a known key.",
  );
  await inspectBoth(operator, "editor");
  await editor.press("Control+Home");
  await editor.pressSequentially("# ");
  await operator.button("Review and apply").click();
  await install.configure({ ...config, routes: [] });
  await operator.button("Apply").click();
  await expect(operator.getByRole("dialog").getByRole("alert")).toContainText("now at version 2");
  await operator.button("Close").click();
  await expect(operator.heading("Version 2 was applied while you were editing")).toBeVisible();
  await answer(operator, "I have merged it", "Go on");
  await answer(operator, "Review and apply", "Apply");
  await expect(operator.getByText("Version 3 is applied.")).toBeVisible();

  await operator.getByRole("tab", { name: "Preview" }).click();
  await operator.button("Show the screen").click();
  await expect(operator.heading("Pay 24.90 EUR")).toBeVisible();
  await inspectBoth(operator, "preview");
  await operator.getByRole("tab", { name: "Simulator" }).click();
  await field(operator, "Scope").fill("refund");
  await field(operator, "Params").fill('{"amount": "900.00", "currency": "EUR"}');
  await operator.button("Simulate").click();
  await expect(operator.getByText("The rule no-large-refunds denies it.")).toBeVisible();
  await expect(operator.getByText("Would have denied 1 request that went to a person")).toBeVisible();
  await inspectBoth(operator, "simulator");
  await operator.getByRole("tab", { name: "History" }).click();
  await answer(operator, "Compare", "Roll back");
  await expect(operator.getByText("By operator · rolled back to version 2")).toBeVisible();

  await go(operator, "Ledger and keys");
  await answer(operator, "Rotate", "Rotate key");
  await expect(operator.getByText("Key created by operator")).toBeVisible();
  await operator.button("Verify the ledger").click();
  await expect(operator.getByText("The ledger is intact")).toBeVisible();
  await expect(operator.getByRole("main")).not.toContainText("expMs");
  await inspectBoth(operator, "ledger");
  const [download] = await Promise.all([
    operator.waitForEvent("download"),
    operator.getByRole("link", { name: "CSV" }).click(),
  ]);
  expect(readFileSync(await download.path(), "utf8")).toContain('"merchant.updated"');

  await operator.goto("/console/people/nobody");
  await expect(operator.heading("This could not be opened")).toBeVisible();
  await operator.context().clearCookies();
  await go(operator, "Merchants");
  await expect(operator.alert()).toHaveText("You are not signed in. Reload the console to sign in.");
});
