-- AlterTable
ALTER TABLE "Invalidation" ADD COLUMN     "nonce" TEXT COLLATE "C";

-- CreateTable
CREATE TABLE "CutOff" (
    "subject" TEXT COLLATE "C" NOT NULL,
    "at" TIMESTAMP(3) NOT NULL,
    "keptSessionId" TEXT COLLATE "C",
    "pending" BOOLEAN NOT NULL,
    "lastSessionId" TEXT COLLATE "C",

    CONSTRAINT "CutOff_pkey" PRIMARY KEY ("subject")
);

-- CreateIndex
CREATE INDEX "CutOff_at_idx" ON "CutOff"("at");

-- CreateIndex
CREATE INDEX "CutOff_pending_idx" ON "CutOff"("pending");
