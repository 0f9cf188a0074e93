import type { Problem, SpecPath } from '../diagnostics/problem.js';
import type { Spec } from '../spec/schema.js';

const ROUTE_SETS = "it needs route sets, which do not keep the ports' messages on channels of their own";

/** What a spec asks for elsewhere that its named ports cannot go with. */
export function portConflicts(spec: Spec): Problem[] {
  const core = Object.keys(spec.cores).find((name) => spec.cores[name].ports);
  if (core === undefined) return [];
  const related = { message: `core ${core} has named ports`, path: ['cores', core, 'ports'] };
  const refused = unsupported(spec).map(({ path, what = path.join('.'), reason }) => ({
    code: 'spec/conflict',
    message: `${what} cannot go with named ports: ${reason}`,
    remedy: "remove it, or remove every core's ports",
    path,
    related,
  }));
  return [...refused, ...keepsWithoutBytes(spec)];
}

function unsupported({ stack, network, tasks }: Spec): { path: SpecPath; what?: string; reason: string }[] {
  return [
    { isAsked: stack.reroutes > 0, path: ['stack', 'reroutes'], reason: ROUTE_SETS },
    {
      isAsked: network.spare_core_links !== 'none',
      path: ['network', 'spare_core_links'],
      reason: ROUTE_SETS,
    },
    {
      isAsked: network.topology.method === 'point-to-point',
      path: ['network', 'topology'],
      what: 'the point-to-point topology',
      reason: 'it gives each core a port of its own for each link',
    },
    {
      isAsked: Object.keys(tasks).length > 0,
      path: ['tasks'],
      reason: 'a task names a core, and not a port',
    },
  ].filter(({ isAsked }) => isAsked);
}

function keepsWithoutBytes({ cores, network: { data_width = 8 } }: Spec): Problem[] {
  if (data_width % 8 === 0) return [];
  return Object.entries(cores).flatMap(([core, { ports = {} }]) =>
    Object.keys(ports)
      .filter((key) => ports[key].tkeep && ports[key].width === undefined)
      .map((key) => ({
        code: 'spec/conflict',
        message: `tkeep has a bit for each byte, and the ${data_width} bits of network.data_width are not whole bytes`,
        remedy: 'give this port a width that is a multiple of 8',
        path: ['cores', core, 'ports', key, 'tkeep'],
      })),
  );
}
