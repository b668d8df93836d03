#!/usr/bin/env node
import { app } from './app/index.js';
import { runCli } from './core/cli/run.js';

await runCli(app);
