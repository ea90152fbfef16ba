import { ok, PAYMENT } from "../test/clients";
import { inspect } from "./devices";
import { expect, test } from "./fixtures";

test("a first-time customer scans, creates a passkey, approves, and the shop turns to paid", async ({
  desktop,
  phone,
  scan,
}) => {
  await desktop.goto("/");
  await inspect(desktop, "home");
  await desktop.getByRole("link", { name: "Try the demo shop" }).click();
  await inspect(desktop, "shop");
  await desktop.button("Check out").click();
  await expect(desktop.getByText("A phone cannot reach localhost")).toBeVisible();
  await inspect(desktop, "hosted");

  await scan(phone, desktop);
  await expect(phone.heading("Pay 24.90 EUR")).toBeVisible();
  await inspect(phone, "wallet-newcomer");
  await phone.button("Create a passkey to answer").click();
  await phone.getByLabel("Username").fill("robin");
  await inspect(phone, "wallet-create");
  await phone.button("Create passkey").click();

  await expect(phone.getByText("Signing as robin")).toBeVisible();
  for (const text of ["Northlight Roasters", "€24.90", "Morning blend, 1 kg", "POST /payments"])
    await expect(phone.getByText(text)).toBeInViewport();
  for (const name of ["Reject", "Approve"]) await expect(phone.button(name)).toBeInViewport({ ratio: 1 });
  await inspect(phone, "wallet-approval");
  await phone.button("Approve").click();
  await expect(phone.heading("Approved")).toBeVisible();

  await expect(desktop.heading("Paid")).toBeVisible();
  await expect(desktop.getByRole("listitem")).toHaveText([
    /body_mismatch.*Refused/,
    /200 valid.*Allowed/,
    /visa_spent.*Refused/,
  ]);
  await inspect(phone, "wallet-approved");
  await inspect(desktop, "order-paid");
});

test("a rejection is signed, and the shop hears of it", async ({ desktop, phone, scan, enrol }) => {
  await enrol(phone);
  await desktop.goto("/merchant");
  await desktop.button("Reserve a seat").click();
  await scan(phone, desktop);
  await expect(phone.heading(/over 18.*loyalty/)).toBeVisible();
  for (const text of ["Demo data", /^DEMO-/])
    await expect(phone.getByText(text, { exact: true })).toBeVisible();
  await inspect(phone, "wallet-age");
  await phone.button("Reject").click();
  await expect(phone.heading("Rejected")).toBeVisible();
  await expect(desktop.heading("Rejected")).toBeVisible();
  await inspect(desktop, "hosted-rejected");
  await desktop.getByRole("link", { name: /Back to Northlight/ }).click();
  await expect(desktop.heading("Order rejected")).toBeVisible();
});

test("both screens expire by themselves, and so does the code", async ({ desktop, phone, scan, server }) => {
  const handshake = await (await server.merchant()).ask({ ...PAYMENT, ttlMs: 12_000 });
  await desktop.goto(handshake.pageUrl);
  await scan(phone, desktop);
  await expect(phone.getByRole("timer")).toHaveText(/0:\d\d left/);
  await expect(phone.heading("This request has expired")).toBeVisible();
  await expect(desktop.heading("Expired")).toBeVisible();
  await phone.reload();
  await expect(phone.heading("This request has expired")).toBeVisible();
  await inspect(phone, "wallet-expired");
});

test("on one phone, by keyboard, approving leads back to the shop", async ({ phone, enrol }) => {
  await enrol(phone);
  await phone.goto("/merchant");
  await inspect(phone, "shop-phone");
  await phone.button("Check out").click();
  const here = phone.getByRole("link", { name: "Approve on this device" });
  await expect(here).toBeInViewport();
  await inspect(phone, "hosted-phone");
  await here.press("Enter");
  await expect(phone.heading("Pay 24.90 EUR")).toBeFocused();
  for (const key of ["Tab", "Tab", "Tab", "Enter"]) await phone.keyboard.press(key);
  await expect(phone.heading("Paid")).toBeVisible();
  await inspect(phone, "order-phone");
});

test("a named approver signs in first; a cancellation reaches both screens", async ({
  desktop,
  phone,
  enrol,
  server,
}) => {
  const [approver, shop] = [await enrol(phone), await server.merchant()];
  await phone.getByRole("link", { name: "Account" }).click();
  await phone.button("Sign out").click();
  await expect(phone.button("Sign in with a passkey")).toBeVisible();
  const handshake = await shop.ask({ ...PAYMENT, approver });
  await desktop.goto(handshake.pageUrl);
  await phone.goto(handshake.walletUrl);
  await expect(phone.heading("Sign in to see this request")).toBeVisible();
  await inspect(phone, "wallet-locked");
  await phone.button("Sign in with a passkey").click();
  await expect(phone.heading("Pay 24.90 EUR")).toBeVisible();

  ok(await shop.call("POST", `/handshakes/${handshake.id}/cancel`));
  await expect(desktop.heading("Cancelled")).toBeVisible();
  await expect(phone.heading("This request was cancelled")).toBeVisible();

  const scanned = await shop.ask();
  await phone.goto(scanned.walletUrl);
  await expect(phone.button("Approve")).toBeVisible();
  ok(await shop.call("POST", `/handshakes/${scanned.id}/cancel`));
  await phone.button("Approve").click();
  await expect(phone.heading("This request was cancelled")).toBeVisible();
});

test("the deploy demo shows which requests reached production", async ({ desktop, enrol }) => {
  await enrol(desktop);
  await desktop.goto("/merchant");
  const approve = async (button) => {
    await desktop.button(button).click();
    await desktop.getByRole("link", { name: "Approve on this device" }).click();
    await desktop.button("Approve").click();
  };
  await approve("Deploy");
  await expect(desktop.getByRole("listitem")).toHaveText([
    /no visa.*Sandbox/,
    /another commit.*Sandbox/,
    /approved.*Production/,
    /second time.*Sandbox/,
  ]);
  await inspect(desktop, "order-deployed");
  await approve(/revoke it/);
  await expect(desktop.getByRole("listitem")).toHaveText([/visa_revoked.*Sandbox/]);
});
