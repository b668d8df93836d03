// For `node --import`: makes a process say, as it ends, the most memory that it has held.
process.on('exit', () => console.error(`peak RSS: ${process.resourceUsage().maxRSS} KiB`));
