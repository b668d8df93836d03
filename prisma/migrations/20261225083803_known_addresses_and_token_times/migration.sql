-- AlterTable
ALTER TABLE "RefreshToken" ADD COLUMN "issuedAt" DATETIME;

-- CreateTable
CREATE TABLE "KnownAddress" (
    "userId" TEXT NOT NULL,
    "ip" TEXT NOT NULL,
    "lastLoginAt" DATETIME NOT NULL,

    PRIMARY KEY ("userId", "ip"),
    CONSTRAINT "KnownAddress_userId_fkey" FOREIGN KEY ("userId") REFERENCES "User" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);

-- CreateIndex
CREATE INDEX "KnownAddress_lastLoginAt_idx" ON "KnownAddress"("lastLoginAt");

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
