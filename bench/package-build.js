// The build that is measured: this one, or the one that `--against` names.
export const staxkit = await import(process.env.STAXKIT_BUILD ?? '../dist/index.mjs');
