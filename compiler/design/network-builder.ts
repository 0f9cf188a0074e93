import { NameScope } from '../rtl/names.js';
import type { Design, Flow, Link, Router } from './types.js';

/** The least that keeps a link busy every cycle while its `ready` comes from a register. */
const LEAST_BUFFER_BEATS = 2;

/** Replaces a design's network with the routers and links that are added to it, and keeps their names distinct. */
export class NetworkBuilder {
  private readonly design: Design;
  private readonly nodeNames: NameScope;
  private readonly linkNames = NameScope.freeText([]);

  constructor(design: Design) {
    this.design = design;
    this.nodeNames = NameScope.freeText(design.cores.map(({ name }) => name));
    design.routers = [];
    design.links = [];
    design.viaArrays = [];
    for (const flow of design.flows) {
      flow.route = [];
      flow.claims = undefined;
    }
  }

  /** The most inputs, and the most outputs, that a router may have. */
  get mostPorts(): number {
    return this.design.limits.routerPorts;
  }

  /** Adds a router; if its name is taken, the router that is returned has a numbered one. */
  addRouter(router: Router): Router {
    const added = { ...router, name: this.nodeNames.claim(router.name) };
    this.design.routers.push(added);
    return added;
  }

  /** Adds a one-way link between two cores or routers, given by name. */
  addLink(from: string, to: string): Link {
    const name = this.linkNames.claim(`${from}_to_${to}`);
    const widthBits = this.design.dataBits;
    const link = { name, from, to, widthBits, vcs: 1, bufferBeats: LEAST_BUFFER_BEATS, stages: 0 };
    this.design.links.push(link);
    return link;
  }

  /** Proposes a path or tree, each link after the one that feeds it, which routing keeps unless it could deadlock. Flows without one get a shortest path. */
  proposeRoute(flow: Flow, links: Link[]): void {
    flow.route = links.map(({ name }) => ({ link: name, vc: 0 }));
  }
}
