-- AlterTable
ALTER TABLE "User" ADD COLUMN "otherRoles" TEXT;

-- CreateIndex
CREATE INDEX "User_otherRoles_idx" ON "User"("otherRoles");
