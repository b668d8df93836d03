-- AlterTable
ALTER TABLE "RefreshToken" ADD COLUMN     "issuedAt" TIMESTAMP(3);

-- CreateTable
CREATE TABLE "KnownAddress" (
    "userId" TEXT COLLATE "C" NOT NULL,
    "ip" TEXT COLLATE "C" NOT NULL,
    "lastLoginAt" TIMESTAMP(3) NOT NULL,

    CONSTRAINT "KnownAddress_pkey" PRIMARY KEY ("userId","ip")
);

-- CreateIndex
CREATE INDEX "KnownAddress_lastLoginAt_idx" ON "KnownAddress"("lastLoginAt");

-- AddForeignKey
ALTER TABLE "KnownAddress" ADD CONSTRAINT "KnownAddress_userId_fkey" FOREIGN KEY ("userId") REFERENCES "User"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- Logins from before this table are in the audit log, and in the sessions that they started.
INSERT INTO "KnownAddress" ("userId", "ip", "lastLoginAt")
SELECT "userId", "ip", MAX("at")
FROM (
    SELECT "actorId" AS "userId", "ip", "at" FROM "AuditEvent" WHERE "event" = 'login'
    UNION ALL
    SELECT "userId", "ip", "createdAt" FROM "Session"
) AS "Login"
WHERE "ip" IS NOT NULL AND "userId" IN (SELECT "id" FROM "User")
GROUP BY "userId", "ip";
