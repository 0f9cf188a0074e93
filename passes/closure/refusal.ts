import {
  ChannelMap,
  type Design,
  type Link,
  leastBy,
  NocsmithError,
  type Problem,
  type Spec,
  type simulation,
  wording,
} from '../../compiler/index.js';
import type { Verdict } from './judge.js';

const { listOf } = wording;
const MOST_PROBLEMS = 5;

/** Says which flows a design cannot serve, where they are held up, and what would help. */
export function unmet(spec: Spec, design: Design, { misses, occupancy }: Verdict): NocsmithError {
  const map = new ChannelMap(design);
  const heldOf = ({ name }: Link): number => occupancy.get(name) ?? 0;
  const worstFirst = misses.toSorted((a, b) => b.worst / (b.allowed + 1) - a.worst / (a.allowed + 1));
  const problems = worstFirst.slice(0, MOST_PROBLEMS).map((miss): Problem => {
    const links = map.channelsAlong(miss.flow).map(({ link }) => link);
    const bottleneck = leastBy(links.toReversed(), (link) => -heldOf(link));
    const sharers = listOf(map.channelsOf(bottleneck).flatMap(({ flows }) => flows.map(({ name }) => name)));
    const where = `the bottleneck is link ${bottleneck.name}, held ${Math.round(100 * heldOf(bottleneck))}% of the time by ${sharers}`;
    const { code, message, remedy } =
      miss.kind === 'latency' ? tooLate(miss) : tooSlow(miss, spec, design, links);
    return {
      code,
      message: `${message}; ${where}`,
      remedy,
      path: ['flows', design.flows.indexOf(miss.flow)],
    };
  });
  const others = worstFirst.slice(MOST_PROBLEMS).map(({ flow }) => flow.name);
  if (others.length > 0) problems[MOST_PROBLEMS - 1].message += `; ${listOf(others)} miss too`;
  return new NocsmithError('unmet', problems);
}

function tooLate({ flow, worst, allowed }: simulation.Miss): Problem {
  const urgency = flow.priority === 'high' ? '' : 'give it "priority: high", ';
  return {
    code: 'limit/latency',
    message: `in simulation flow ${flow.name} takes up to ${worst} cycles, but its latency limit is ${allowed}`,
    remedy: `raise the limit to ${worst} cycles, ${urgency}or shorten the packet_beats of the others`,
  };
}

function tooSlow({ flow, worst }: simulation.Miss, spec: Spec, { dataBits }: Design, links: Link[]): Problem {
  const remedies = [
    `set network.data_width to ${2 * dataBits}`,
    'raise the clock',
    'shorten packets and bursts',
    ...(spec.network.buffer_depth === undefined ? [] : ['leave out network.buffer_depth']),
    ...(links.some(({ pinned }) => pinned?.vcs ?? pinned?.widthBits)
      ? ["leave out the links' width and vcs"]
      : []),
  ];
  return {
    code: 'limit/rate',
    message: `in simulation flow ${flow.name} does not get its bandwidth, and falls ${worst} cycles behind`,
    remedy: `${remedies.slice(0, -1).join(', ')}, or ${remedies.at(-1)}`,
  };
}
