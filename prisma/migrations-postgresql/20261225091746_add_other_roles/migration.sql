-- AlterTable
ALTER TABLE "User" ADD COLUMN     "otherRoles" TEXT COLLATE "C";

-- CreateIndex
CREATE INDEX "User_otherRoles_idx" ON "User"("otherRoles");
