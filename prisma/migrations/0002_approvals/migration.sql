-- AlterTable
ALTER TABLE "Merchant" ADD COLUMN     "agent" BOOLEAN NOT NULL DEFAULT false;

-- AlterTable
ALTER TABLE "User" ADD COLUMN     "attributes" TEXT NOT NULL DEFAULT '{}',
ADD COLUMN     "disabledAt" TIMESTAMP(3);

-- AlterTable
ALTER TABLE "Passkey" ADD COLUMN     "name" TEXT NOT NULL DEFAULT 'Passkey';

-- AlterTable
ALTER TABLE "Handshake" ADD COLUMN     "approverId" TEXT,
ADD COLUMN     "claimedBy" TEXT,
ADD COLUMN     "groups" TEXT[] DEFAULT ARRAY[]::TEXT[],
ADD COLUMN     "linkEpoch" INTEGER NOT NULL DEFAULT 0,
ADD COLUMN     "matchNumber" TEXT,
ADD COLUMN     "rotating" BOOLEAN NOT NULL DEFAULT false,
ADD COLUMN     "shortCodeExpiresAt" TIMESTAMP(3),
ADD COLUMN     "shortCodeHash" TEXT,
ADD COLUMN     "wrongNumbers" INTEGER NOT NULL DEFAULT 0;

-- CreateTable
CREATE TABLE "Recovery" (
    "userId" TEXT NOT NULL,
    "tokenHash" TEXT NOT NULL,
    "expiresAt" TIMESTAMP(3) NOT NULL,

    CONSTRAINT "Recovery_pkey" PRIMARY KEY ("userId")
);

-- CreateTable
CREATE TABLE "Block" (
    "userId" TEXT NOT NULL,
    "merchantId" TEXT NOT NULL,

    CONSTRAINT "Block_pkey" PRIMARY KEY ("userId","merchantId")
);

-- CreateTable
CREATE TABLE "PushSubscription" (
    "endpoint" TEXT NOT NULL,
    "userId" TEXT NOT NULL,
    "p256dh" TEXT NOT NULL,
    "auth" TEXT NOT NULL,
    "createdAt" TIMESTAMP(3) NOT NULL,

    CONSTRAINT "PushSubscription_pkey" PRIMARY KEY ("endpoint")
);

-- CreateTable
CREATE TABLE "RateLimit" (
    "key" TEXT NOT NULL,
    "count" INTEGER NOT NULL,
    "expiresAt" TIMESTAMP(3) NOT NULL,

    CONSTRAINT "RateLimit_pkey" PRIMARY KEY ("key")
);

-- CreateIndex
CREATE UNIQUE INDEX "Recovery_tokenHash_key" ON "Recovery"("tokenHash");

-- CreateIndex
CREATE INDEX "PushSubscription_userId_idx" ON "PushSubscription"("userId");

-- CreateIndex
CREATE INDEX "User_groups_idx" ON "User" USING GIN ("groups");

-- CreateIndex
CREATE UNIQUE INDEX "Handshake_shortCodeHash_key" ON "Handshake"("shortCodeHash");

-- CreateIndex
CREATE INDEX "Handshake_createdAt_id_idx" ON "Handshake"("createdAt", "id");

-- AddForeignKey
ALTER TABLE "Block" ADD CONSTRAINT "Block_userId_fkey" FOREIGN KEY ("userId") REFERENCES "User"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Block" ADD CONSTRAINT "Block_merchantId_fkey" FOREIGN KEY ("merchantId") REFERENCES "Merchant"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "PushSubscription" ADD CONSTRAINT "PushSubscription_userId_fkey" FOREIGN KEY ("userId") REFERENCES "User"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

