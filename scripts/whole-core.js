// Injected into every entry point of the CJS build; see tsup.config.js.
import '../src/index.js';
