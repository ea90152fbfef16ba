-- AlterTable
ALTER TABLE "Handshake" ADD COLUMN     "erasedAt" TIMESTAMP(3),
ADD COLUMN     "scope" TEXT NOT NULL DEFAULT '';

-- AlterTable
ALTER TABLE "Visa" ADD COLUMN     "mandateId" TEXT,
ADD COLUMN     "rule" TEXT;

-- CreateTable
CREATE TABLE "Mandate" (
    "id" TEXT NOT NULL,
    "handshakeId" TEXT NOT NULL,
    "merchantId" TEXT NOT NULL,
    "parentId" TEXT,
    "signerIds" TEXT[],
    "bounds" TEXT NOT NULL,
    "uses" INTEGER NOT NULL DEFAULT 0,
    "spent" TEXT NOT NULL DEFAULT '{}',
    "createdAt" TIMESTAMP(3) NOT NULL,
    "expiresAt" TIMESTAMP(3) NOT NULL,
    "revokedAt" TIMESTAMP(3),

    CONSTRAINT "Mandate_pkey" PRIMARY KEY ("id")
);

-- CreateIndex
CREATE INDEX "Mandate_handshakeId_idx" ON "Mandate"("handshakeId");

-- CreateIndex
CREATE INDEX "Mandate_parentId_idx" ON "Mandate"("parentId");

-- CreateIndex
CREATE INDEX "Mandate_merchantId_createdAt_idx" ON "Mandate"("merchantId", "createdAt");

-- CreateIndex
CREATE INDEX "Mandate_signerIds_idx" ON "Mandate" USING GIN ("signerIds");

-- CreateIndex
CREATE INDEX "Handshake_merchantId_endedAt_idx" ON "Handshake"("merchantId", "endedAt");

-- CreateIndex
CREATE INDEX "Handshake_erasedAt_endedAt_idx" ON "Handshake"("erasedAt", "endedAt");

-- CreateIndex
CREATE INDEX "Handshake_merchantId_createdAt_id_idx" ON "Handshake"("merchantId", "createdAt", "id");

-- CreateIndex
CREATE INDEX "Visa_mandateId_idx" ON "Visa"("mandateId");

