import { Argument, Command, Option } from "@commander-js/extra-typings";
import manifest from "../../package.json" with { type: "json" };
import { EXIT, EXIT_HELP } from "./exec/exit-codes";
import { report } from "./output";

// Each command's code is loaded when it runs, so that `vfa --help` starts as fast as Node does.
const program = new Command("vfa")
  .description(manifest.description)
  .version(manifest.version)
  .enablePositionalOptions()
  .configureOutput({ outputError: (text, write) => write(usageSentence(text)) })
  .addHelpText(
    "after",
    examples(
      "vfa serve",
      "vfa config apply vfa.yaml",
      "vfa exec --scope deploy:run --param env=production -- ./deploy.sh",
    ),
  );

const json = new Option("--json", "print the answer as JSON");

function examples(...lines: string[]): string {
  return `\nExamples:\n${lines.map((line) => `  $ ${line}`).join("\n")}`;
}

/** Commander's complaint as one sentence that ends in the mend. */
function usageSentence(text: string): string {
  const [, fault = "", guess] = /^error: (.*?)\.?\s*(?:\(Did you mean (.*)\?\)\s*)?$/s.exec(text) ?? [];
  const mend = guess ? `did you mean ${guess}?` : "add --help to see the usage.";
  return `${fault.charAt(0).toUpperCase()}${fault
    .slice(1)
    .replace(/\. Allowed/, ": allowed")
    .replace(/\. Expected/, ": expected")}; ${mend}\n`;
}

function repeated(value: string, previous: string[] = []): string[] {
  return [...previous, value];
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
  .command("exec")
  .summary("run a command once a person has approved exactly that command")
  .description("Ask for approval as the merchant in VFA_API_KEY, then run the command once, without a shell.")
  .usage("--scope <name> [options] -- <command...>")
  .argument("[command...]", "the program and its arguments, all of which are signed")
  .requiredOption("--scope <name>", "the scope to ask for; repeatable", collect)
  .option("--param <name=value>", "a field of the request, as text; repeatable", repeated)
  .option("--param-json <name=json>", "a field that is a number, a list or other JSON; repeatable", repeated)
  .option("--argv-param <name>", "sign the arguments as this field, not in the endpoint")
  .option("--ttl <duration>", "how long to wait, such as 90s or 15m (default: 5m)")
  .option("--approver <user>", "the only person who may decide")
  .option("--requested-by <user>", "who asks, and so may not sign")
  .option("--request-id <id>", "a second run with this id joins the same request, and only one runs")
  .option("--mandate <id>", "a mandate that may cover the command")
  .option("--json", "report progress as lines of JSON, on standard error")
  .passThroughOptions()
  .exitOverride(({ exitCode }) => process.exit(exitCode && EXIT.invalid))
  .addHelpText(
    "after",
    examples(
      "vfa exec --scope deploy:run --param env=production -- ./deploy.sh",
      "vfa exec --scope db:migrate --ttl 30m -- psql --file drop.sql",
    ),
  )
  .addHelpText("after", EXIT_HELP)
  .action(async (argv, options) => (await import("./exec/exec")).exec(argv, options));

const config = program.command("config").description("manage the configuration of scopes, routes and rules");
config
  .command("check <file>")
  .description("validate a YAML or JSON file, with no server (- reads standard input)")
  .addOption(json)
  .addHelpText("after", examples("vfa config check vfa.yaml"))
  .action(async (file, options) => (await import("./config-check")).checkConfig(file, options));
config
  .command("apply <file>")
  .description("store a YAML or JSON file as the next version (- reads standard input)")
  .addOption(json)
  .addHelpText("after", examples("vfa config apply vfa.yaml"))
  .action(async (file, options) => (await import("./operator")).applyConfig(file, options));

program
  .command("import")
  .description("draft a configuration from an existing API")
  .command("openapi <file>")
  .description("turn an OpenAPI 3.0 or 3.1 description into scopes and routes to review")
  .option("--backend <url>", "where the gateway sends approved requests (default: the description's server)")
  .option("--prefix <name>", "what each scope's name starts with", "api")
  .option("--group <name>", "the group that approves", "approvers")
  .option("--reads", "also convert GET, HEAD and OPTIONS")
  .option("-o, --output <file>", "write the configuration to a new file (default: standard output)")
  .addOption(json)
  .addHelpText("after", examples("vfa import openapi api.yaml --backend http://127.0.0.1:5000 -o vfa.yaml"))
  .action(async (file, options) => (await import("./import")).importDescription(file, options));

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

const webhook = program.command("webhook").description("manage merchants' webhooks and their deliveries");
webhook
  .command("add <url>")
  .description("send a merchant's events to a URL, and print the signing secret, once")
  .requiredOption("--merchant <id>", "whose events")
  .option("--event <type>", "an event to send; repeatable (default: all)", collect)
  .addOption(json)
  .addHelpText("after", examples("vfa webhook add https://shop.example/hooks --merchant shop"))
  .action(async (url, options) => (await import("./webhooks")).addWebhook(url, options));
webhook
  .command("list")
  .description("show a merchant's webhooks")
  .requiredOption("--merchant <id>", "whose webhooks")
  .addOption(json)
  .addHelpText("after", examples("vfa webhook list --merchant shop"))
  .action(async (options) => (await import("./webhooks")).listWebhooks(options));
webhook
  .command("remove <id>")
  .description("delete a webhook and its deliveries")
  .addOption(json)
  .addHelpText("after", examples("vfa webhook remove wh_Zx3…"))
  .action(async (id, options) => (await import("./webhooks")).removeWebhook(id, options));
webhook
  .command("deliveries")
  .description("show the delivery log, newest first")
  .option("--merchant <id>", "only this merchant's")
  .option("--status <status>", "only those that are pending, delivered or failed")
  .option("--cursor <id>", "only those before this delivery")
  .addOption(json)
  .addHelpText("after", examples("vfa webhook deliveries --merchant shop --status failed"))
  .action(async (options) => (await import("./webhooks")).listDeliveries(options));
webhook
  .command("resend <id>")
  .description("send a delivery again")
  .addOption(json)
  .addHelpText("after", examples("vfa webhook resend msg_4f1…"))
  .action(async (id, options) => (await import("./webhooks")).resendDelivery(id, options));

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

// A reader that has seen enough, such as `head`, is no failure.
process.stdout.on("error", (error: NodeJS.ErrnoException) => error.code === "EPIPE" || report(error));

await program.parseAsync().catch(report);
