import type { Problem } from '../diagnostics/problem.js';
import type { SourceText } from '../text/source.js';
import { coresIn, type Imported, type ImportedFlow, type Importer, readAmount } from './traffic.js';

// VTR's NoC traffic flows. Published files have "--" inside comments, which an XML parser refuses, so tags are matched here.

/** In VTR's mesh architectures a router and a link each take this long. */
const STEP_SECONDS = 1e-9;

/** An end is a regular expression that finds one block, such as `.*router_3[^\d].*`; its literal part is the name. */
function nameIn(pattern: string): string {
  return pattern.replace(/\[[^\]]*\][*+?]?|\.[*+]|[$^\\]/g, '');
}

function read(source: SourceText, problems: Problem[]): Imported {
  const text = source.text.replace(/<!--[\s\S]*?(-->|$)/g, (comment) => ' '.repeat(comment.length));
  const flows = [...text.matchAll(/<single_flow\b[^<>]*/g)].flatMap((tag): ImportedFlow | [] => {
    const pairs = tag[0].matchAll(/\s(\w+)\s*=\s*(["'])(.*?)\2/gs);
    const {
      src = '',
      dst = '',
      bandwidth = '',
      latency_cons,
    } = Object.fromEntries(Array.from(pairs, ([, key, , value]) => [key, value.trim()]));
    const location = source.atOffset(tag.index, tag[0].length);
    const [from, to] = [src, dst].map(nameIn);
    const amount = readAmount(bandwidth, location, problems);
    if (from === '' || to === '' || !(Number(latency_cons ?? 1) > 0)) {
      const message =
        'a flow needs a src and a dst that name a block, and any latency_cons must be a number of seconds';
      problems.push({ code: 'import/bad-row', message, remedy: 'correct its attributes', location });
    }
    const routers = Math.floor((Number(latency_cons) / STEP_SECONDS + 1) / 2 + 1e-6);
    const settings = latency_cons === undefined ? undefined : { target_hops: Math.min(routers, 1000) };
    return amount ? { from, to, amount: amount.amount, unit: 'b/s', settings, location } : [];
  });
  if (!text.includes('</traffic_flows>')) {
    problems.push({
      code: 'import/syntax',
      message: 'the closing </traffic_flows> is missing',
      remedy: 'check that the file is whole',
      location: source.atLine(source.lines.length),
    });
  }
  const notes = flows.some(({ settings }) => settings)
    ? ['latency constraints, which VPR may miss too, became target_hops at 1 ns for each router and link']
    : [];
  return { cores: coresIn(flows), flows, notes };
}

export const vtr: Importer = {
  format: 'VTR .flows',
  recognises: ({ file, text }) => /\.flows$/i.test(file) || text.includes('<traffic_flows'),
  read: (sources, problems) => sources.map((source) => read(source, problems)),
};
