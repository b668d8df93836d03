# Only for those who use pnpm. The scripts install what is missing themselves.
verifyDepsBeforeRun: false

# The same as allowScripts in package.json.
allowBuilds:
  bcrypt: true
  better-sqlite3: true
  esbuild: true
  '@swc/core': true
  prisma: true
  '@prisma/engines': false
  '@parcel/watcher': false
  '@scarf/scarf': false
  unrs-resolver: false
