-- AlterTable
ALTER TABLE "ApiKey" ADD COLUMN     "label" TEXT NOT NULL DEFAULT 'First key',
ADD COLUMN     "lastUsedAt" TIMESTAMP(3);

-- AlterTable
ALTER TABLE "ConfigVersion" ADD COLUMN     "by" TEXT,
ADD COLUMN     "restores" INTEGER;

-- AlterTable
ALTER TABLE "Invite" ADD COLUMN     "first" BOOLEAN NOT NULL DEFAULT false;

-- AlterTable
ALTER TABLE "Merchant" ADD COLUMN     "disabledAt" TIMESTAMP(3),
ADD COLUMN     "domain" TEXT,
ADD COLUMN     "domainProvedAt" TIMESTAMP(3),
ADD COLUMN     "domainToken" TEXT;

-- CreateTable
CREATE TABLE "GatewayTally" (
    "minute" TIMESTAMP(3) NOT NULL,
    "decision" TEXT NOT NULL,
    "reason" TEXT NOT NULL,
    "merchantId" TEXT NOT NULL,
    "count" INTEGER NOT NULL,
    "lastAt" TIMESTAMP(3) NOT NULL,

    CONSTRAINT "GatewayTally_pkey" PRIMARY KEY ("minute","decision","reason","merchantId")
);

-- CreateIndex
CREATE INDEX "Handshake_status_createdAt_id_idx" ON "Handshake"("status", "createdAt", "id");

-- CreateIndex
CREATE INDEX "Handshake_scope_createdAt_id_idx" ON "Handshake"("scope", "createdAt", "id");

-- CreateIndex
CREATE INDEX "Mandate_merchantId_createdAt_id_idx" ON "Mandate"("merchantId", "createdAt", "id");
DROP INDEX "Mandate_merchantId_createdAt_idx";

CREATE INDEX handshakes_with_scope_lists ON "Handshake" ("createdAt", "id") WHERE "scope" LIKE '% %';

-- lib/console repeats these expressions and conditions word for word. None covers a spend or a receipt,
-- so the gateway's commit writes to none of them.
CREATE INDEX ledger_by_subject ON "LedgerEntry" (substring("data" FROM '"(?:handshakeId|jti)":"([^"]+)"'))
WHERE "type" NOT IN ('visa.spent', 'receipt.recorded');
CREATE INDEX ledger_by_type ON "LedgerEntry" ("type", "seq") WHERE "type" NOT IN ('visa.spent', 'receipt.recorded');
CREATE INDEX ledger_rule_refusals ON "LedgerEntry" ("atMs") WHERE "type" = 'policy.decided' AND "data" NOT LIKE '%"handshakeId":%';
CREATE INDEX ledger_shadow_results ON "LedgerEntry" ("atMs") WHERE "type" = 'policy.decided' AND "data" LIKE '%"shadow":%';

-- A request that was admitted just before its merchant was disabled, or lost a scope, must not land just
-- after. Changing a merchant locks its row, so each insert either is seen by that change or sees it.
CREATE FUNCTION handshakes_admit() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    merchant "Merchant";
BEGIN
    SELECT * INTO merchant FROM "Merchant" WHERE "id" = NEW."merchantId" FOR KEY SHARE;
    IF FOUND AND (merchant."disabledAt" IS NOT NULL OR EXISTS (
        SELECT FROM unnest(string_to_array(NEW."scope", ' ')) AS asked
        WHERE NOT EXISTS (
            SELECT FROM unnest(merchant."scopes") AS pattern
            WHERE asked LIKE replace(replace(pattern, '_', '\_'), '*', '%')
        )
    )) THEN
        RAISE EXCEPTION 'The merchant % lost its right to ask while it was asking.', NEW."merchantId";
    END IF;
    RETURN NEW;
END $$;

CREATE TRIGGER handshakes_admit BEFORE INSERT ON "Handshake"
FOR EACH ROW WHEN (NEW."status" = 'pending') EXECUTE FUNCTION handshakes_admit();
