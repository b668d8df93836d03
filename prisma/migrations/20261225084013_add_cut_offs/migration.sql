-- AlterTable
ALTER TABLE "Invalidation" ADD COLUMN "nonce" TEXT;

-- CreateTable
CREATE TABLE "CutOff" (
    "subject" TEXT NOT NULL PRIMARY KEY,
    "at" DATETIME NOT NULL,
    "keptSessionId" TEXT,
    "pending" BOOLEAN NOT NULL,
    "lastSessionId" TEXT
);

-- CreateIndex
CREATE INDEX "CutOff_at_idx" ON "CutOff"("at");

-- CreateIndex
CREATE INDEX "CutOff_pending_idx" ON "CutOff"("pending");
