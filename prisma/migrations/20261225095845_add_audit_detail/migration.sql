-- AlterTable
ALTER TABLE "AuditEvent" ADD COLUMN "detail" TEXT;
