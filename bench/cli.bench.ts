import { once } from "node:events";
import { createServer } from "node:http";
import { launch, launchVfa } from "../test/process";
import { benchmark, median } from "./measure";

const RUNS = 31;

await benchmark(async (_, teardown) => {
  // Stands where the issuer would, so that only the command's own start is timed.
  const issuer = createServer((_request, response) => response.writeHead(400).end());
  await once(issuer.listen(0, "127.0.0.1"), "listening");
  teardown.add(() => issuer.close());
  const env = { VFA_URL: `http://127.0.0.1:${(issuer.address() as any).port}`, VFA_API_KEY: "key" };

  const cases = {
    "node -e 0, to its exit": () => launch(process.execPath, ["-e", "0"]),
    "vfa --help, to its exit": () => launchVfa(["--help"]),
    "vfa exec, to its first request": () => ({
      reached: once(issuer, "request"),
      ...launchVfa(["exec", "--scope", "deploy:run", "--param", "env=production", "--", "true"], env),
    }),
  };
  const times = Object.keys(cases).map((): number[] => []);
  for (let run = 0; run < RUNS; run++) {
    for (const [index, start] of Object.values(cases).entries()) {
      const startedAt = performance.now();
      const running = start();
      await ("reached" in running ? running.reached : running.ended);
      times[index].push(performance.now() - startedAt);
      await running.ended;
    }
  }
  const medians = times.map(median);
  for (const [index, name] of Object.keys(cases).entries())
    console.log(
      `${name}: ${medians[index].toFixed(0)} ms, ${(medians[index] / medians[0]).toFixed(1)} times`,
    );
});
