import { inspect } from "./devices";
import { expect, test } from "./fixtures";

test("the API reference can be read on a desktop and on a phone", async ({ desktop, phone }) => {
  for (const [name, device] of Object.entries({ desktop, phone })) {
    await device.goto("/reference");
    const call = device.getByRole("article").filter({ hasText: "Ask for approval" });
    await call.getByText("Answer: 200 or 201").click();
    await expect(call.getByText("What the QR code holds now.")).toBeVisible();
    await inspect(device, `reference-${name}`);
  }
});
