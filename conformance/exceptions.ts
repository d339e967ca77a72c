// Cases that contradict the specification, by id, each with the clause that shows so. One that starts to
// pass fails the run.
export const EXCEPTIONS: Record<string, string> = {};
