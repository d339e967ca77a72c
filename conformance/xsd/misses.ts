export const MISSES: { reason: string; cases: string[] }[] = [];
