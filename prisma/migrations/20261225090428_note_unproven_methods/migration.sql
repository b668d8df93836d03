-- AlterTable
ALTER TABLE "User" ADD COLUMN "unprovenMethods" TEXT;
