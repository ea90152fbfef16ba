-- CreateEnum
CREATE TYPE "HandshakeStatus" AS ENUM ('pending', 'accepted', 'rejected', 'expired', 'cancelled');

-- CreateTable
CREATE TABLE "ConfigVersion" (
    "version" INTEGER NOT NULL,
    "document" TEXT NOT NULL,
    "source" TEXT NOT NULL,
    "createdAt" TIMESTAMP(3) NOT NULL,

    CONSTRAINT "ConfigVersion_pkey" PRIMARY KEY ("version")
);

-- CreateTable
CREATE TABLE "Merchant" (
    "id" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "scopes" TEXT[],
    "origins" TEXT[],
    "createdAt" TIMESTAMP(3) NOT NULL,

    CONSTRAINT "Merchant_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "ApiKey" (
    "hash" TEXT NOT NULL,
    "merchantId" TEXT NOT NULL,
    "createdAt" TIMESTAMP(3) NOT NULL,

    CONSTRAINT "ApiKey_pkey" PRIMARY KEY ("hash")
);

-- CreateTable
CREATE TABLE "User" (
    "id" TEXT NOT NULL,
    "username" TEXT NOT NULL,
    "usernameKey" TEXT NOT NULL,
    "groups" TEXT[],
    "createdAt" TIMESTAMP(3) NOT NULL,

    CONSTRAINT "User_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "Passkey" (
    "id" TEXT NOT NULL,
    "userId" TEXT NOT NULL,
    "publicKey" TEXT NOT NULL,
    "counter" BIGINT NOT NULL,
    "transports" TEXT[],
    "rpId" TEXT NOT NULL,
    "createdAt" TIMESTAMP(3) NOT NULL,
    "lastUsedAt" TIMESTAMP(3),

    CONSTRAINT "Passkey_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "Session" (
    "tokenHash" TEXT NOT NULL,
    "userId" TEXT NOT NULL,
    "expiresAt" TIMESTAMP(3) NOT NULL,

    CONSTRAINT "Session_pkey" PRIMARY KEY ("tokenHash")
);

-- CreateTable
CREATE TABLE "Invite" (
    "tokenHash" TEXT NOT NULL,
    "username" TEXT NOT NULL,
    "usernameKey" TEXT NOT NULL,
    "groups" TEXT[],
    "expiresAt" TIMESTAMP(3) NOT NULL,

    CONSTRAINT "Invite_pkey" PRIMARY KEY ("tokenHash")
);

-- CreateTable
CREATE TABLE "Challenge" (
    "value" TEXT NOT NULL,
    "purpose" TEXT NOT NULL,
    "context" TEXT NOT NULL,
    "expiresAt" TIMESTAMP(3) NOT NULL,

    CONSTRAINT "Challenge_pkey" PRIMARY KEY ("value")
);

-- CreateTable
CREATE TABLE "Handshake" (
    "id" TEXT NOT NULL,
    "merchantId" TEXT NOT NULL,
    "requestId" TEXT NOT NULL,
    "requestHash" TEXT NOT NULL,
    "nonce" TEXT NOT NULL,
    "status" "HandshakeStatus" NOT NULL,
    "revision" INTEGER NOT NULL DEFAULT 0,
    "intent" TEXT NOT NULL,
    "intentHash" TEXT NOT NULL,
    "display" TEXT NOT NULL,
    "linkCode" TEXT NOT NULL,
    "pageToken" TEXT NOT NULL,
    "returnUrl" TEXT,
    "sealedVisa" TEXT,
    "createdAt" TIMESTAMP(3) NOT NULL,
    "expiresAt" TIMESTAMP(3) NOT NULL,
    "endedAt" TIMESTAMP(3),

    CONSTRAINT "Handshake_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "Decision" (
    "handshakeId" TEXT NOT NULL,
    "userId" TEXT NOT NULL,
    "decision" TEXT NOT NULL,
    "statement" TEXT NOT NULL,
    "assertion" TEXT NOT NULL,
    "publicKey" TEXT NOT NULL,
    "createdAt" TIMESTAMP(3) NOT NULL,

    CONSTRAINT "Decision_pkey" PRIMARY KEY ("handshakeId","userId")
);

-- CreateTable
CREATE TABLE "Visa" (
    "jti" TEXT NOT NULL,
    "handshakeId" TEXT NOT NULL,
    "merchantId" TEXT NOT NULL,
    "kid" TEXT NOT NULL,
    "claimsHash" TEXT NOT NULL,
    "expiresAt" TIMESTAMP(3) NOT NULL,
    "revokedAt" TIMESTAMP(3),
    "spentAt" TIMESTAMP(3),
    "dispatcher" TEXT,
    "outcome" TEXT,
    "outcomeAt" TIMESTAMP(3),
    "responseStatus" INTEGER,
    "responseHash" TEXT,

    CONSTRAINT "Visa_pkey" PRIMARY KEY ("jti")
);

-- CreateTable
CREATE TABLE "VisaRefusal" (
    "jti" TEXT NOT NULL,
    "reason" TEXT NOT NULL,

    CONSTRAINT "VisaRefusal_pkey" PRIMARY KEY ("jti","reason")
);

-- CreateTable
CREATE TABLE "Dispatcher" (
    "id" TEXT NOT NULL,
    "seenAt" TIMESTAMP(3) NOT NULL,

    CONSTRAINT "Dispatcher_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "KillSwitch" (
    "target" TEXT NOT NULL,

    CONSTRAINT "KillSwitch_pkey" PRIMARY KEY ("target")
);

-- CreateTable
CREATE TABLE "SigningKey" (
    "kid" TEXT NOT NULL,
    "alg" TEXT NOT NULL,
    "publicJwk" TEXT NOT NULL,
    "sealedPrivateJwk" TEXT NOT NULL,
    "createdAt" TIMESTAMP(3) NOT NULL,
    "signsFrom" TIMESTAMP(3) NOT NULL,
    "retiresAt" TIMESTAMP(3),
    "withdrawnAt" TIMESTAMP(3),

    CONSTRAINT "SigningKey_pkey" PRIMARY KEY ("kid")
);

-- CreateTable
CREATE TABLE "LedgerEntry" (
    "seq" BIGINT NOT NULL,
    "atMs" BIGINT NOT NULL,
    "type" TEXT NOT NULL,
    "data" TEXT NOT NULL,
    "prev" TEXT NOT NULL,
    "hash" TEXT NOT NULL,

    CONSTRAINT "LedgerEntry_pkey" PRIMARY KEY ("seq")
);

-- CreateTable
CREATE TABLE "DemoOrder" (
    "id" TEXT NOT NULL,
    "kind" TEXT NOT NULL,
    "handshakeId" TEXT NOT NULL,
    "action" TEXT NOT NULL,
    "pageUrl" TEXT NOT NULL,
    "status" TEXT NOT NULL,
    "findings" TEXT,
    "createdAt" TIMESTAMP(3) NOT NULL,

    CONSTRAINT "DemoOrder_pkey" PRIMARY KEY ("id")
);

-- CreateIndex
CREATE INDEX "ApiKey_merchantId_idx" ON "ApiKey"("merchantId");

-- CreateIndex
CREATE UNIQUE INDEX "User_usernameKey_key" ON "User"("usernameKey");

-- CreateIndex
CREATE INDEX "Passkey_userId_idx" ON "Passkey"("userId");

-- CreateIndex
CREATE INDEX "Session_userId_idx" ON "Session"("userId");

-- CreateIndex
CREATE INDEX "Session_expiresAt_idx" ON "Session"("expiresAt");

-- CreateIndex
CREATE UNIQUE INDEX "Invite_usernameKey_key" ON "Invite"("usernameKey");

-- CreateIndex
CREATE INDEX "Challenge_expiresAt_idx" ON "Challenge"("expiresAt");

-- CreateIndex
CREATE UNIQUE INDEX "Handshake_linkCode_key" ON "Handshake"("linkCode");

-- CreateIndex
CREATE UNIQUE INDEX "Handshake_pageToken_key" ON "Handshake"("pageToken");

-- CreateIndex
CREATE INDEX "Handshake_status_expiresAt_idx" ON "Handshake"("status", "expiresAt");

-- CreateIndex
CREATE UNIQUE INDEX "Handshake_merchantId_requestId_key" ON "Handshake"("merchantId", "requestId");

-- CreateIndex
CREATE UNIQUE INDEX "Handshake_merchantId_nonce_key" ON "Handshake"("merchantId", "nonce");

-- CreateIndex
CREATE INDEX "Decision_userId_createdAt_idx" ON "Decision"("userId", "createdAt");

-- CreateIndex
CREATE UNIQUE INDEX "Visa_handshakeId_key" ON "Visa"("handshakeId");

-- AddForeignKey
ALTER TABLE "ApiKey" ADD CONSTRAINT "ApiKey_merchantId_fkey" FOREIGN KEY ("merchantId") REFERENCES "Merchant"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Passkey" ADD CONSTRAINT "Passkey_userId_fkey" FOREIGN KEY ("userId") REFERENCES "User"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Session" ADD CONSTRAINT "Session_userId_fkey" FOREIGN KEY ("userId") REFERENCES "User"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Handshake" ADD CONSTRAINT "Handshake_merchantId_fkey" FOREIGN KEY ("merchantId") REFERENCES "Merchant"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Decision" ADD CONSTRAINT "Decision_handshakeId_fkey" FOREIGN KEY ("handshakeId") REFERENCES "Handshake"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Decision" ADD CONSTRAINT "Decision_userId_fkey" FOREIGN KEY ("userId") REFERENCES "User"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Visa" ADD CONSTRAINT "Visa_handshakeId_fkey" FOREIGN KEY ("handshakeId") REFERENCES "Handshake"("id") ON DELETE RESTRICT ON UPDATE CASCADE;


-- The ledger's chain is computed here, under one lock that is held until commit, so that no two
-- transactions can extend the same entry. `payloads` are canonical JSON (RFC 8785), and the text that
-- is hashed is the canonical form of {atMs, data, prev, seq, type}.
CREATE FUNCTION ledger_append(at_ms bigint, types text[], payloads text[]) RETURNS bigint
LANGUAGE plpgsql AS $$
DECLARE
    head_seq bigint;
    head_hash text;
    chain text[];
BEGIN
    IF coalesce(cardinality(types), 0) = 0 THEN
        RETURN NULL;
    END IF;
    -- A caller is told of a change only once it is on disk, whatever the server's default.
    IF current_setting('synchronous_commit') = 'off' THEN
        PERFORM set_config('synchronous_commit', 'on', true);
    END IF;
    PERFORM pg_advisory_xact_lock(hashtext('vfa'), hashtext('ledger'));
    SELECT "seq", "hash" INTO head_seq, head_hash FROM "LedgerEntry" ORDER BY "seq" DESC LIMIT 1;
    head_seq := coalesce(head_seq, 0);
    chain := ARRAY[coalesce(head_hash, '')];
    FOR i IN 1 .. cardinality(types) LOOP
        chain[i + 1] := translate(encode(sha256(convert_to(
            '{"atMs":' || at_ms || ',"data":' || payloads[i] || ',"prev":"' || chain[i] ||
            '","seq":' || (head_seq + i) || ',"type":"' || types[i] || '"}', 'UTF8')), 'base64'), '+/=', '-_');
    END LOOP;
    INSERT INTO "LedgerEntry" ("seq", "atMs", "type", "data", "prev", "hash")
    SELECT head_seq + e.n, at_ms, e.type, e.data, e.prev, e.hash
    FROM unnest(types, payloads, chain[:cardinality(types)], chain[2:]) WITH ORDINALITY AS e(type, data, prev, hash, n);
    RETURN head_seq + cardinality(types);
END $$;

CREATE FUNCTION ledger_refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE EXCEPTION 'The ledger is append-only: % is refused.', TG_OP;
END $$;

CREATE TRIGGER ledger_append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON "LedgerEntry"
FOR EACH STATEMENT EXECUTE FUNCTION ledger_refuse_change();
ALTER TABLE "LedgerEntry" ENABLE ALWAYS TRIGGER ledger_append_only;

-- A spend and its receipt each rewrite the row; room on its page lets Postgres do that without touching the indexes.
ALTER TABLE "Visa" SET (fillfactor = 45);

-- Why a visa cannot be spent at the time `at`, or NULL.
CREATE FUNCTION visa_obstacle(v "Visa", at timestamp, withdrawn_keys text[], stopped text[]) RETURNS text
LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE
        WHEN v."kid" = ANY (withdrawn_keys) THEN 'key_withdrawn'
        WHEN v."revokedAt" IS NOT NULL THEN 'visa_revoked'
        WHEN v."spentAt" IS NOT NULL THEN 'visa_spent'
        WHEN v."expiresAt" <= at THEN 'visa_expired'
        WHEN '*' = ANY (stopped) OR v."merchantId" = ANY (stopped) THEN 'kill_switch'
    END
$$;

-- Spends visas and stores receipts, with their ledger entries, in the caller's one commit. It answers with
-- the obstacle of each visa that it did not spend, by claims hash. It is a function so that its plans are
-- kept between calls, also behind a pooler; the settings hold them, and its triggers', to index look-ups.
-- The arrays are parallel, and a row finds its values by position. A join would let the planner, while the
-- table is small, settle on reading all of it. As it is, each update walks the primary key, so every node
-- locks rows in the same order.
CREATE FUNCTION visas_commit(
    at_ms bigint,
    spend_ids text[], claims_hashes text[], dispatchers text[], spend_entries text[],
    receipt_ids text[], outcomes text[], statuses int[], response_hashes text[], receipt_entries text[]
) RETURNS json
LANGUAGE plpgsql
SET enable_seqscan = off SET enable_hashjoin = off SET enable_mergejoin = off SET enable_bitmapscan = off
SET plan_cache_mode = force_generic_plan SET jit = off AS $$
DECLARE
    at timestamp := timestamp 'epoch' + at_ms * interval '1 millisecond';
    withdrawn_keys text[];
    stopped text[];
    spent int[] := '{}';
    types text[] := '{}';
    entries text[] := '{}';
    stored text[];
    obstacles json;
BEGIN
    IF cardinality(spend_ids) > 0 THEN
        SELECT ARRAY(SELECT "kid" FROM "SigningKey" WHERE "withdrawnAt" IS NOT NULL), ARRAY(SELECT "target" FROM "KillSwitch")
        INTO withdrawn_keys, stopped;

        -- An UPDATE that waited for a row's lock judges the row again as it then stands.
        WITH changed AS (
            UPDATE "Visa" v
            SET "spentAt" = at, "dispatcher" = dispatchers[array_position(claims_hashes, v."claimsHash")]
            WHERE v."jti" = ANY (spend_ids) AND v."claimsHash" = ANY (claims_hashes)
              AND visa_obstacle(v, at, withdrawn_keys, stopped) IS NULL
            RETURNING array_position(claims_hashes, v."claimsHash") AS n
        )
        SELECT coalesce(array_agg(n), '{}'), coalesce(array_agg(spend_entries[n]), '{}') INTO spent, entries FROM changed;
        types := array_fill('visa.spent'::text, ARRAY[cardinality(spent)]);
    END IF;

    IF cardinality(spent) < cardinality(spend_ids) THEN
        SELECT json_object_agg(claims_hashes[n], coalesce(
            (SELECT visa_obstacle(v, at, withdrawn_keys, stopped) FROM "Visa" v
             WHERE v."jti" = spend_ids[n] AND v."claimsHash" = claims_hashes[n]),
            'unknown_visa'))
        INTO obstacles FROM generate_subscripts(spend_ids, 1) AS n WHERE n <> ALL (spent);
    END IF;

    IF cardinality(receipt_ids) > 0 THEN
        -- A receipt is final, except that what a node saw replaces the `unknown` written while it seemed dead.
        WITH changed AS (
            UPDATE "Visa" v
            SET "outcomeAt" = at,
                "outcome" = outcomes[array_position(receipt_ids, v."jti")],
                "responseStatus" = statuses[array_position(receipt_ids, v."jti")],
                "responseHash" = response_hashes[array_position(receipt_ids, v."jti")]
            WHERE v."jti" = ANY (receipt_ids) AND v."spentAt" IS NOT NULL
              AND (v."outcome" IS NULL
                   OR (v."outcome" = 'unknown' AND outcomes[array_position(receipt_ids, v."jti")] <> 'unknown'))
            RETURNING array_position(receipt_ids, v."jti") AS n
        )
        SELECT coalesce(array_agg(receipt_entries[n]), '{}') INTO stored FROM changed;
        types := types || array_fill('receipt.recorded'::text, ARRAY[cardinality(stored)]);
        entries := entries || stored;
    END IF;

    PERFORM ledger_append(at_ms, types, entries);
    RETURN obstacles;
END $$;
