import Big from "big.js";
import { withClient } from "../../lib/database/connect";
import { linesOf } from "../../lib/ledger/lines";
import { verifyLedger } from "../../lib/ledger/verify";
import { hash } from "../../lib/protocol/hash";
import { ok } from "../clients";
import { BUDGET } from "./traffic";

/** Every way in which the backend's record, the database and what callers were told disagree. */
export async function violationsOf({ databaseUrl, operator, arrivals, told }) {
  const [visas, handshakes] = await withClient(databaseUrl, async (client) => [
    (
      await client.query(
        `SELECT v.*, h.intent::json -> 'params' ->> 'amount' AS amount, h.intent::json -> 'params' AS params FROM "Visa" v JOIN "Handshake" h ON h.id = v."handshakeId"`,
      )
    ).rows,
    (await client.query(`SELECT id, status FROM "Handshake"`)).rows,
  ]);
  const visaBy = new Map(visas.map((visa) => [visa.jti, visa]));
  const statusOf = new Map(handshakes.map(({ id, status }) => [id, status]));
  const exported = (await operator.admin("GET", "/ledger")).text;
  const entries = exported
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  const recorded = new Set(
    entries.flatMap(({ type, data }) => [`${type} ${data?.jti}`, `${type} ${data?.handshakeId}`]),
  );
  const found: string[] = [];

  const ran = new Set();
  for (const { headers, body } of arrivals) {
    const jti = headers["idempotency-key"];
    const visa = visaBy.get(jti);
    if (ran.has(jti)) found.push(`ran twice: ${jti}`);
    ran.add(jti);
    if (!visa?.spentAt || hash(headers["x-vfa-visa"].split(".")[1]) !== visa.claimsHash)
      found.push(`ran without a spent visa: ${jti}`);
    // An empty body is a request that a killed node cut off.
    else if (body && body !== JSON.stringify(visa.params)) found.push(`ran another body: ${jti}`);
    if (!recorded.has(`visa.spent ${jti}`)) found.push(`ran without a ledger entry: ${jti}`);
  }
  for (const [id, status] of told.decisions) {
    if (statusOf.get(id) !== status || !recorded.has(`handshake.${status} ${id}`))
      found.push(`decision lost: ${id}`);
  }
  for (const jti of told.revoked) {
    if (!visaBy.get(jti)?.revokedAt || !recorded.has(`visa.revoked ${jti}`) || ran.has(jti))
      found.push(`revocation lost: ${jti}`);
  }

  const drawn = new Map<string, string[]>();
  for (const { mandateId, amount } of visas)
    if (mandateId) drawn.set(mandateId, [...(drawn.get(mandateId) ?? []), amount]);
  for (const [id, amounts] of drawn) {
    if (
      amounts.length > BUDGET.maxUses ||
      amounts.reduce((sum, amount) => sum.plus(amount), Big(0)).gt(BUDGET.total)
    )
      found.push(`budget passed: ${id}`);
  }

  const verdict = await verifyLedger(
    linesOf([Buffer.from(exported)]),
    ok(await operator.admin("GET", "/keys")),
  );
  if (!verdict.valid) found.push(`ledger broken: ${verdict.message}`);
  return { violations: found, ran: ran.size, mandates: drawn.size, entries: entries.length - 1 };
}
