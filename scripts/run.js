import { spawnSync } from 'node:child_process';

/** Runs a Node program with this terminal, and ends this process too if it fails. */
export function runNode(args, env = {}) {
  const { status } = spawnSync(process.execPath, args, {
    stdio: 'inherit',
    env: { ...process.env, ...env },
  });
  if (status !== 0) process.exit(status ?? 1);
}

export function runPrisma(args, env = {}) {
  runNode(['node_modules/prisma/build/index.js', ...args], {
    CHECKPOINT_DISABLE: '1',
    // Naming any existing file keeps Prisma from downloading an engine that these commands never run.
    PRISMA_SCHEMA_ENGINE_BINARY: process.execPath,
    ...env,
  });
}
