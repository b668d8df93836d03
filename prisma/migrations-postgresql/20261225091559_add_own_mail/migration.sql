-- AlterTable
ALTER TABLE "Mail" ADD COLUMN     "about" TEXT COLLATE "C",
ADD COLUMN     "html" TEXT COLLATE "C",
ADD COLUMN     "subject" TEXT COLLATE "C",
ADD COLUMN     "text" TEXT COLLATE "C";
