import { gzipSync } from "node:zlib";
import { DESKTOP, launchBrowser, openDevice, PHONE } from "../e2e/devices";
import { ok, SCOPES } from "../test/clients";
import { launch, serve } from "../test/process";
import { benchmark, median, memoryOf, percentile } from "./measure";

const DECISIONS = 60;

await benchmark(async (folder, teardown) => {
  const env = { VFA_DATA_DIR: `${folder}/data`, VFA_RATE_LIMITS: "off" };
  await (await serve(env)).stop();
  const starts = [];
  for (let time = 0; time < 3; time++) {
    const startedAt = performance.now();
    const started = await serve(env, (settings) => launch("npm", ["start"], settings));
    ok(await fetch(`${started.url}/readyz`));
    starts.push((performance.now() - startedAt) / 1000);
    await started.stop();
  }
  console.log(`A later \`npm start\` is ready in ${Math.max(...starts).toFixed(1)} s (slowest of 3).`);

  const server = await serve(env);
  teardown.add(server.stop);
  await server.configure({ scopes: SCOPES });
  const [shop, ada] = [await server.merchant(), await server.person()];
  const browser = await launchBrowser(`${folder}/camera.y4m`);
  teardown.add(() => browser.close());

  const phone = await openDevice(browser, PHONE);
  const scripts = [];
  phone.on(
    "response",
    (response) => response.request().resourceType() === "script" && scripts.push(response.body()),
  );
  await phone.goto((await shop.ask()).walletUrl, { waitUntil: "networkidle" });
  await phone.heading(/^Pay/).waitFor();
  const inline = await phone.evaluate(() => Array.from(document.scripts, (script) => script.text).join(""));
  const gzipped = [inline, ...(await Promise.all(scripts))].reduce(
    (sum, script) => sum + gzipSync(script).length,
    0,
  );
  console.log(`The approval screen loads ${Math.round(gzipped / 1000)} KB of gzipped JavaScript.`);

  const desktop = await openDevice(browser, DESKTOP);
  const delays = [];
  let peakMb = 0;
  for (let time = 0; time < DECISIONS; time++) {
    const handshake = await shop.ask();
    await Promise.all([desktop.waitForRequest(/\/api\/v1\/pages\//), desktop.goto(handshake.pageUrl)]);
    const signed = ada.sign(ok(await ada.open(handshake)));
    await desktop.evaluate(() => {
      (window as any).shownAt = new Promise((resolve) => {
        const look = () =>
          document.querySelector("h1")?.textContent === "Approved"
            ? resolve(Date.now())
            : requestAnimationFrame(look);
        look();
      });
    });
    const sentAt = Date.now();
    ok(await ada.wallet("/decide", signed));
    delays.push((await desktop.evaluate(() => (window as any).shownAt)) - sentAt);
    peakMb = Math.max(peakMb, memoryOf(server.child.pid));
  }
  console.log(
    `From sending a decision to the merchant's screen: p50 ${median(delays)} ms, p95 ${percentile(delays, 0.95)} ms.`,
  );
  console.log(`The Node process used at most ${peakMb} MB.`);
});
