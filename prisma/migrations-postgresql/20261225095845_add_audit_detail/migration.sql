-- AlterTable
ALTER TABLE "AuditEvent" ADD COLUMN     "detail" TEXT COLLATE "C";
