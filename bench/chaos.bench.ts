import { parseArgs } from "node:util";
import { runChaos } from "../test/chaos/run";
import { findSystemPostgres } from "../test/system-postgres";
import { benchmark } from "./measure";

const { values: flags } = parseArgs({
  options: {
    seed: { type: "string", default: "1" },
    visas: { type: "string", default: "10000" },
    "break-spend": { type: "boolean" },
  },
});

await benchmark(async (_, teardown) => {
  const initdb = findSystemPostgres();
  if (!initdb) throw new Error("This run needs the system's Postgres: apt-get install postgresql.");
  const visas = Number(flags.visas);
  const options = {
    initdb,
    seed: flags.seed,
    visas,
    faultCount: 20,
    limitMs: 1_200_000,
    sabotage: flags["break-spend"],
    report: console.error,
  };
  const { violations, ...counts } = await runChaos(options, teardown);
  if (counts.visas < visas || counts.ran < visas / 2)
    violations.push("too little got through for the run to count");
  console.log(`Seed ${flags.seed}: ${JSON.stringify(counts)}`);
  console.log(
    violations.length === 0
      ? "No promise was broken."
      : `${violations.length} violations:\n${violations.slice(0, 20).join("\n")}`,
  );
  if (violations.length > 0) process.exitCode = 1;
});
