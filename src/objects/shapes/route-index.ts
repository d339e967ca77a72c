import { internalize } from '../../reader/tape/name-table.js';
import type { Name } from '../../xml/name.js';

interface Named {
  readonly name: string;
  readonly uri: string | undefined;
  readonly loose: boolean;
}

/** The routes of one local name. */
interface Entry<Route> {
  readonly localName: string;
  /** The one route, if there is no other and any namespace will do for it. */
  readonly only: Route | undefined;
  readonly routes: readonly Route[];
  /** The entry that was found after this one the last time. */
  following: Entry<Route> | undefined;
}

/**
 * Finds the route for a name. Names mostly come in the same order as the last time, so it tries that first, which
 * compares two addresses and costs a fraction of a lookup in a `Map`.
 */
export class RouteIndex<Route extends Named> {
  private readonly entries = new Map<string, Entry<Route>>();
  private last: Entry<Route> = { localName: '', only: undefined, routes: [], following: undefined };

  /** By local name. A loose route must come last. */
  constructor(table: ReadonlyMap<string, readonly Route[]>) {
    for (const [key, routes] of table) {
      const localName = internalize(key);
      const only = routes[0].loose ? routes[0] : undefined;
      this.entries.set(localName, { localName, only, routes, following: undefined });
    }
  }

  has(localName: string): boolean {
    return this.entries.has(localName);
  }

  /** `uri` is that of the name, if it is known. */
  find(name: Name, uri: string | undefined): Route | undefined {
    let entry = this.last.following;
    if (entry === undefined || entry.localName !== name.localName) {
      if ((entry = this.entries.get(name.localName)) === undefined) return undefined;
      this.last.following = entry;
    }
    this.last = entry;
    return entry.only ?? firstThatFits(entry.routes, name, uri);
  }
}

function firstThatFits<Route extends Named>(
  routes: readonly Route[],
  name: Name,
  uri: string | undefined,
): Route | undefined {
  return routes.find(
    (route) => route.loose || (route.uri === undefined ? route.name === name.text : route.uri === uri),
  );
}
