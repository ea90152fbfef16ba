import { Argument, Command, Option } from "@commander-js/extra-typings";
import manifest from "../../package.json" with { type: "json" };
import { report } from "./output";

// Each command's code is loaded when it runs, so that `vfa --help` starts as fast as Node does.
const program = new Command("vfa")
  .description(manifest.description)
  .version(manifest.version)
  .showSuggestionAfterError();

const json = new Option("--json", "print the answer as JSON");

function examples(...lines: string[]): string {
  return `\nExamples:\n${lines.map((line) => `  $ ${line}`).join("\n")}`;
}

function collect(value: string, previous: string[] = []): string[] {
  return [...previous, ...value.split(",").map((item) => item.trim())];
}

program
  .command("serve")
  .description("run the app, the gateway and, without DATABASE_URL, an embedded Postgres")
  .addOption(new Option("--only <listener>", "run one listener alone").choices(["gateway", "app"] as const))
  .addHelpText(
    "after",
    examples("vfa serve", "vfa serve --only gateway", "PUBLIC_URL=https://approve.example.com vfa serve"),
  )
  .action(async (options) => (await import("./serve")).serve(options));

program
  .command("config")
  .description("manage the configuration of scopes, routes and rules")
  .command("apply <file>")
  .description("store a YAML or JSON file as the next version (- reads standard input)")
  .addOption(json)
  .addHelpText("after", examples("vfa config apply vfa.yaml"))
  .action(async (file, options) => (await import("./operator")).applyConfig(file, options));

program
  .command("merchant")
  .description("manage the shops, pipelines and agents that may ask for approval")
  .command("add <id>")
  .description("register a merchant and print its API key, once")
  .option("--name <name>", "the name that approvers see (default: the id)")
  .requiredOption("--scope <pattern>", "a scope that it may ask for; repeatable", collect)
  .option("--origin <origin>", "an origin that its returnUrl may have; repeatable", collect)
  .addOption(json)
  .addHelpText(
    "after",
    examples('vfa merchant add shop --name "My Shop" --scope payment:init --origin https://shop.example'),
  )
  .action(async (id, options) => (await import("./operator")).addMerchant(id, options));

program
  .command("invite <username>")
  .description("reserve a username and print a one-use link to claim it")
  .option("--group <name>", "a group that the person will be in; repeatable", collect)
  .addOption(json)
  .addHelpText("after", examples("vfa invite dana --group release"))
  .action(async (username, options) => (await import("./operator")).invite(username, options));

const ledger = program.command("ledger").description("export and check the ledger");
ledger
  .command("export [file]")
  .description("write the ledger as NDJSON, ending in a signed checkpoint (default: standard output)")
  .addHelpText("after", examples("vfa ledger export ledger.ndjson"))
  .action(async (file) => (await import("./ledger")).exportLedger(file));
ledger
  .command("verify <file>")
  .description("check an export offline, and name the first entry at fault")
  .requiredOption("--jwks <file>", "the issuer's public keys")
  .addOption(json)
  .addHelpText("after", examples("vfa ledger verify ledger.ndjson --jwks jwks.json"))
  .action(async (file, options) => (await import("./ledger")).verifyLedgerFile(file, options));

const keys = program.command("keys").description("manage the issuer's signing keys");
keys
  .command("list")
  .description("show each key and its state")
  .addOption(json)
  .addHelpText("after", examples("vfa keys list"))
  .action(async (options) => (await import("./keys")).listKeys(options));
keys
  .command("export")
  .description("print every public key ever used, as a key set for old ledgers and proofs")
  .addHelpText("after", examples("vfa keys export > keys.json"))
  .action(async () => (await import("./keys")).listKeys({ json: true }));
keys
  .command("rotate")
  .description("publish a new key, which takes over the signing 40 seconds later")
  .addOption(json)
  .addHelpText("after", examples("vfa keys rotate"))
  .action(async (options) => (await import("./keys")).rotateKey(options));
keys
  .command("withdraw <kid>")
  .description("end a compromised key at once, and with it its unspent visas")
  .addOption(json)
  .addHelpText("after", examples("vfa keys withdraw key_Zx3…"))
  .action(async (kid, options) => (await import("./keys")).withdrawKey(kid, options));

program
  .command("kill-switch")
  .description("stop or resume new handshakes and unspent visas; with no argument, show what is stopped")
  .addArgument(new Argument("[position]").choices(["on", "off"] as const))
  .option("--merchant <id>", "only for this merchant")
  .addOption(json)
  .addHelpText("after", examples("vfa kill-switch on", "vfa kill-switch off --merchant ci"))
  .action(async (position, options) => (await import("./operator")).killSwitch(position, options));

await program.parseAsync().catch(report);
