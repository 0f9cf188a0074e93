import { z } from 'zod';
import { didYouMean } from '../diagnostics/wording.js';
import { isRecord } from '../support/collections.js';
import { exampleOf } from '../text/units.js';
import { withAddedKeys } from './added-keys.js';
import { name, quantity, reject, rejectMissing } from './fields.js';
import { isBusFlow, splitEnd } from './flow-ends.js';
import { PATTERNS } from './patterns.js';
import type { SpecScope } from './scope.js';

const MAX_BURST_BEATS = 256;

/** The keys that only a stream flow has, each with what a bus flow does in its place. */
const STREAM_KEYS = {
  bandwidth: 'remove it: read and write are the bandwidths of a bus flow',
  packet_beats: 'write burst in its place',
  max_packet_beats: 'remove it: AXI bounds a burst already',
  burst_packets: "remove it; the manager's outstanding bounds the bursts under way",
  max_latency: 'bound the path with max_hops',
  max_cycles: 'bound the path with max_hops',
};

const NOT_FOR_ACCESSES = ['bandwidth', 'read', 'write', 'burst', 'packet_beats', 'max_packet_beats'];

/** A core, or one of its ports. */
function endSchema({ cores, ports }: SpecScope): typeof name {
  return name.transform((text, context) => {
    if (!cores || cores.has(text)) return text;
    const { core, key = '' } = splitEnd(text, (known) => cores.has(known));
    const keys = ports?.get(core) ?? [];
    if (keys.includes(key)) return text;
    if (cores.has(core)) {
      const remedy = keys.length > 0 ? didYouMean(key, keys) : `write ${core} alone, or give it ports`;
      const message = `core ${core} has no port named "${key}"`;
      return reject(context, { code: 'spec/unknown-port', message, remedy });
    }
    const meant = ports?.size ? core : text;
    const message = `there is no core named "${meant}"`;
    return reject(context, { code: 'spec/unknown-core', message, remedy: didYouMean(meant, cores) });
  });
}

/** A flow has the keys of a stream or those of a bus. Only their presence counts, so wrong values do not hide this. */
function checkKind(flow: Record<string, unknown>, context: z.RefinementCtx): void {
  if (flow.access !== undefined) {
    for (const key of NOT_FOR_ACCESSES.filter((own) => flow[own] !== undefined)) {
      const message = `${key} is not for a flow with access`;
      const remedy = 'remove it; the packets of accesses follow from accesses.line_words';
      reject(context, { code: 'spec/conflict', message, remedy, path: [key] });
    }
  } else if (isBusFlow(flow)) {
    for (const [key, remedy] of Object.entries(STREAM_KEYS).filter(([own]) => flow[own] !== undefined)) {
      const message = `${key} is for streams, and a flow with read or write is a bus flow`;
      reject(context, { code: 'spec/conflict', message, remedy, path: [key] });
    }
  } else if (flow.burst !== undefined) {
    const message = 'burst is for bus flows, and this flow has no read or write';
    const remedy = 'give read or write for a bus flow, or packet_beats for a stream';
    reject(context, { code: 'spec/conflict', message, remedy, path: ['burst'] });
  } else if (flow.bandwidth === undefined) {
    const expected = `a bandwidth, such as ${exampleOf('bandwidth')}, or read and write for a bus flow`;
    rejectMissing(context, 'bandwidth', expected);
  }
}

export function flowSchema(scope: SpecScope) {
  const end = endSchema(scope);
  const keys = {
    name: name.optional().describe('Names the flow in messages and reports; `FROM_to_TO` if left out.'),
    from: end.describe('The sender or manager: `core.port`, or a core of which only one port fits.'),
    to: z
      .union([end.transform((one) => [one]), z.array(end).min(1)])
      .meta({ title: 'a name' })
      .describe('The receiver or subordinate, written likewise. A stream may have a list, for a multicast.'),
    pattern: z
      .enum(PATTERNS)
      .optional()
      .describe('Between [arrays](spec.md#arrays-and-patterns): which members talk; `all` if left out.'),
    columns: z
      .int()
      .min(1)
      .optional()
      .describe("The width of a pattern's grid; that of the nearest square if left out."),
    bandwidth: quantity('bandwidth')
      .optional()
      .describe('Sustained payload rate of a stream, which must have it.'),
    access: quantity('bandwidth')
      .optional()
      .describe(
        "In place of `bandwidth`: the rate at which the core reads and writes [a memory's lines](accesses.md).",
      ),
    read: quantity('bandwidth')
      .optional()
      .describe('Sustained rate at which the manager reads. Without it, it may not read.'),
    write: quantity('bandwidth')
      .optional()
      .describe('The same for writes. A bus flow has `read`, `write` or both.'),
    burst: z
      .int()
      .min(1)
      .max(MAX_BURST_BEATS)
      .optional()
      .describe("Usual [burst length](spec.md#bus-flows) of a bus flow, in the manager's beats."),
    max_hops: z.int().min(0).optional().describe('Most routers that the flow may pass.'),
    target_hops: z.int().min(0).optional().describe('Like `max_hops`, but missing it is only a warning.'),
    max_latency: quantity('time')
      .optional()
      .describe('Longest [delay](simulation.md#the-promise) that the network may add to a packet.'),
    max_cycles: z.int().min(0).optional().describe('The same, in clock cycles.'),
    exclusive: name
      .optional()
      .describe('Flows with the same group name never run together, so only the heaviest loads a link.'),
    packet_beats: z
      .int()
      .min(1)
      .max(4096)
      .optional()
      .describe('Usual packet length in beats; 8 if left out.'),
    burst_packets: z
      .int()
      .min(1)
      .max(256)
      .optional()
      .describe('Packets that the core releases back to back, at the same mean rate; 1 if left out.'),
    priority: z
      .enum(['normal', 'high'])
      .optional()
      .describe('`high` goes first at every arbiter, though it never starves the rest.'),
    max_packet_beats: z
      .int()
      .min(1)
      .optional()
      .describe('Longest packet that the core sends; unbounded if left out.'),
    route: z
      .union([z.array(name).transform((path) => [path]), z.array(z.array(name))])
      .meta({ title: 'a list of routers' })
      .optional()
      .describe(
        'For a `manual` topology, pins the routers that the flow passes. A multicast has one list for each destination.',
      ),
  };
  const flow = z.strictObject(withAddedKeys('flow', scope.keys, keys));
  const ofOneKind = flow.superRefine(checkKind, { when: ({ value }) => isRecord(value) });
  return ofOneKind.superRefine(({ from, to, packet_beats, max_packet_beats }, context) => {
    if (to.includes(from)) {
      const message = `this flow runs from ${from} to itself`;
      reject(context, {
        code: 'spec/self-flow',
        message,
        remedy: 'name another core, or remove the flow',
        path: ['to'],
      });
    }
    if (new Set(to).size < to.length) {
      reject(context, {
        code: 'spec/duplicate-name',
        message: 'a destination is listed twice',
        remedy: 'remove one',
        path: ['to'],
      });
    }
    if ((packet_beats ?? 1) > (max_packet_beats ?? Infinity)) {
      const message = 'packet_beats is above max_packet_beats';
      reject(context, {
        code: 'spec/conflict',
        message,
        remedy: 'lower the one or raise the other',
        path: ['packet_beats'],
      });
    }
  });
}
