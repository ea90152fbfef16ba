import { test as base, expect } from "@playwright/test";
import { rmSync } from "node:fs";
import { ok, SCOPES, unique } from "../test/clients";
import { scratchFolder, serve } from "../test/process";
import { DESKTOP, launchBrowser, openDevice, PHONE, showToCamera } from "./devices";

export { expect };
export type Device = Awaited<ReturnType<typeof openDevice>>;

interface Fixtures {
  newDevice: (options?: object) => Promise<Device>;
  desktop: Device;
  phone: Device;
  /** Points the wallet's camera at the QR code that `screen` shows, and starts it. */
  scan: (wallet: Device, screen: Device) => Promise<void>;
  /** Creates a passkey on a device through an invite, and returns the username. */
  enrol: (device: Device, groups?: string[], username?: string) => Promise<string>;
}

export const test = base.extend<Fixtures, { folder: string; server: Awaited<ReturnType<typeof serve>> }>({
  folder: [
    async ({}, use) => {
      const folder = scratchFolder();
      await use(folder);
      rmSync(folder, { recursive: true });
    },
    { scope: "worker" },
  ],
  server: [
    async ({ folder }, use) => {
      const server = await serve({ VFA_DATA_DIR: `${folder}/data` });
      await server.configure({ scopes: SCOPES });
      await use(server);
      await server.stop();
    },
    { scope: "worker" },
  ],
  browser: [
    async ({ folder }, use) => {
      const browser = await launchBrowser(`${folder}/camera.y4m`);
      await use(browser);
      await browser.close();
    },
    { scope: "worker" },
  ],
  newDevice: async ({ browser, server }, use) => {
    const opened: Device[] = [];
    await use(async (options = { ...PHONE, permissions: ["camera"] }) => {
      opened.push(await openDevice(browser, { baseURL: server.url, ...options }));
      return opened.at(-1)!;
    });
    for (const device of opened) await device.context().close();
    expect(opened.flatMap((device) => device.faults)).toEqual([]);
  },
  desktop: async ({ newDevice }, use) => use(await newDevice(DESKTOP)),
  phone: async ({ newDevice }, use) => use(await newDevice()),
  scan: async ({ folder }, use) =>
    use(async (wallet, screen) => {
      await wallet.goto("/wallet");
      showToCamera(`${folder}/camera.y4m`, await screen.getByRole("img", { name: "QR code" }).screenshot());
      await wallet.button("Scan a code").click();
    }),
  enrol: async ({ server }, use) =>
    use(async (device, groups = [], username = unique("person")) => {
      await device.goto(ok(await server.admin("POST", "/invites", { username, groups })).url);
      await device.button("Create passkey").click();
      await expect(device.getByText(`Signed in as ${username}`)).toBeVisible();
      return username;
    }),
});
